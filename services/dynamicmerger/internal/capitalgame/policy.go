package capitalgame

import (
	"fmt"
	"math"
	"strings"

	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/capital"
)

// checkPolicy checks what the rules on single fields cannot.
func (in *industry) checkPolicy(field string, p *pb.CapitalPolicy) {
	if authority := p.GetMarkovPerfect(); authority != nil {
		in.readCost(field+".markov_perfect.blocking_cost", authority.GetBlockingCost())
	}
	in.checkMatrix(field+".approval_matrix.rows", p.GetApprovalMatrix())
}

// checkMatrix requires a matrix of approvals to be square, symmetric and within the limit on capital.
func (in *industry) checkMatrix(field string, matrix *pb.CapitalApprovalMatrixPolicy) {
	rows := matrix.GetRows()
	if levels := in.model.MaxCapital + 1; len(rows) > levels {
		in.Faults.Add(field, "there are %d rows, but capital runs from 0 to %d, so there can be at most %d",
			len(rows), in.model.MaxCapital, levels)
		return
	}
	for own, row := range rows {
		if n := len(row.GetApproval()); n != len(rows) {
			in.Faults.Add(fmt.Sprintf("%s[%d]", field, own),
				"it has %d values, but the matrix has %d rows and must be square", n, len(rows))
			return
		}
		for rival, approval := range row.GetApproval()[:own] {
			if mirror := rows[rival].GetApproval()[own]; approval != mirror {
				in.Faults.Add(fmt.Sprintf("%s[%d].approval[%d]", field, own, rival),
					"the matrix must be symmetric, since the firms are alike, but state (%d, %d) has %g and (%d, %d) has %g",
					own, rival, approval, rival, own, mirror)
			}
		}
	}
}

// toPolicy converts a policy that has been checked.
func toPolicy(game *capital.Game, p *pb.CapitalPolicy) capital.Policy {
	switch rule := p.GetRule().(type) {
	case *pb.CapitalPolicy_AllowAll:
		return capital.AllowAll()
	case *pb.CapitalPolicy_ApprovalMatrix:
		return matrixRule(rule.ApprovalMatrix)
	case *pb.CapitalPolicy_StaticSurplus:
		return game.StaticRule(toObjective(rule.StaticSurplus.GetObjective()))
	case *pb.CapitalPolicy_Herfindahl:
		return capital.Herfindahl(rule.Herfindahl.GetThreshold())
	case *pb.CapitalPolicy_CapitalStock:
		return stockRule(rule.CapitalStock)
	case *pb.CapitalPolicy_MarkovPerfect:
		return capital.MarkovPerfect{
			Objective:    toObjective(rule.MarkovPerfect.GetObjective()),
			BlockingCost: uniform(rule.MarkovPerfect.GetBlockingCost()),
		}
	}
	return capital.BlockAll()
}

// matrixRule blocks mergers in the states that the matrix does not reach.
func matrixRule(matrix *pb.CapitalApprovalMatrixPolicy) capital.Commitment {
	rows := matrix.GetRows()
	return func(s capital.State) float64 {
		if max(s.Capital, s.Rival) >= len(rows) {
			return 0
		}
		return rows[s.Capital].GetApproval()[s.Rival]
	}
}

func stockRule(stock *pb.CapitalStockPolicy) capital.Commitment {
	totalAtLeast := math.MaxInt
	if stock.TotalAtLeast != nil {
		totalAtLeast = int(stock.GetTotalAtLeast())
	}
	return capital.StockRule(int(stock.GetTotalAtMost()), totalAtLeast, int(stock.GetEachAtLeast()))
}

func toObjective(o pb.CapitalObjective) capital.Objective {
	if o == pb.CapitalObjective_CAPITAL_OBJECTIVE_CONSUMER_VALUE {
		return capital.ConsumerValue
	}
	return capital.AggregateValue
}

// ruleName returns the name of the field that a policy sets.
func ruleName(p *pb.CapitalPolicy) string {
	message := p.ProtoReflect()
	rules := message.Descriptor().Oneofs().ByName("rule")
	return string(message.WhichOneof(rules).Name())
}

// describePolicy returns a name such as "capital stock (4, 20, 1)".
func describePolicy(p *pb.CapitalPolicy) string {
	name := strings.ReplaceAll(ruleName(p), "_", " ")
	switch rule := p.GetRule().(type) {
	case *pb.CapitalPolicy_StaticSurplus:
		name += describeObjective(rule.StaticSurplus.GetObjective())
	case *pb.CapitalPolicy_MarkovPerfect:
		name += describeObjective(rule.MarkovPerfect.GetObjective())
	case *pb.CapitalPolicy_Herfindahl:
		name += fmt.Sprintf(" (%g)", rule.Herfindahl.GetThreshold())
	case *pb.CapitalPolicy_CapitalStock:
		stock := rule.CapitalStock
		totalAtLeast := "none"
		if stock.TotalAtLeast != nil {
			totalAtLeast = fmt.Sprint(stock.GetTotalAtLeast())
		}
		name += fmt.Sprintf(" (%d, %s, %d)", stock.GetTotalAtMost(), totalAtLeast, stock.GetEachAtLeast())
	}
	return name
}

func describeObjective(o pb.CapitalObjective) string {
	if toObjective(o) == capital.ConsumerValue {
		return " (consumer)"
	}
	return " (aggregate)"
}
