package dynamicmerger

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
		in.uniform(field+".markov_perfect.blocking_cost", authority.GetBlockingCost())
	}
	rows := p.GetApprovalMatrix().GetRows()
	field += ".approval_matrix.rows"
	if len(rows) > in.MaxCapital+1 {
		in.Faults.Add(field, "there are %d rows, but capital runs from 0 to %d, so there can be at most %d", len(rows), in.MaxCapital, in.MaxCapital+1)
		return
	}
	for k, row := range rows {
		if n := len(row.GetApproval()); n != len(rows) {
			in.Faults.Add(fmt.Sprintf("%s[%d]", field, k), "it has %d values, but the matrix has %d rows and must be square", n, len(rows))
			return
		}
		for rival, a := range row.GetApproval()[:k] {
			if mirror := rows[rival].GetApproval()[k]; a != mirror {
				in.Faults.Add(fmt.Sprintf("%s[%d].approval[%d]", field, k, rival),
					"the matrix must be symmetric, since the firms are alike, but state (%d, %d) has %g and (%[2]d, %[1]d) has %[4]g", k, rival, a, mirror)
			}
		}
	}
}

// policy converts a checked policy.
func policy(game *capital.Game, p *pb.CapitalPolicy) capital.Policy {
	switch rule := p.GetRule().(type) {
	case *pb.CapitalPolicy_AllowAll:
		return capital.AllowAll()
	case *pb.CapitalPolicy_ApprovalMatrix:
		rows := rule.ApprovalMatrix.GetRows()
		return capital.Commitment(func(s capital.State) float64 {
			if max(s.Capital, s.Rival) >= len(rows) {
				return 0
			}
			return rows[s.Capital].GetApproval()[s.Rival]
		})
	case *pb.CapitalPolicy_StaticSurplus:
		return game.StaticRule(objective(rule.StaticSurplus.GetObjective()))
	case *pb.CapitalPolicy_Herfindahl:
		return capital.Herfindahl(rule.Herfindahl.GetThreshold())
	case *pb.CapitalPolicy_CapitalStock:
		stock, large := rule.CapitalStock, math.MaxInt
		if stock.TotalAtLeast != nil {
			large = int(stock.GetTotalAtLeast())
		}
		return capital.StockRule(int(stock.GetTotalAtMost()), large, int(stock.GetEachAtLeast()))
	case *pb.CapitalPolicy_MarkovPerfect:
		cost := rule.MarkovPerfect.GetBlockingCost()
		return capital.MarkovPerfect{Objective: objective(rule.MarkovPerfect.GetObjective()), BlockingCost: capital.Uniform{Low: cost.GetLow(), High: cost.GetHigh()}}
	}
	return capital.BlockAll()
}

func objective(o pb.CapitalObjective) capital.Objective {
	if o == pb.CapitalObjective_CAPITAL_OBJECTIVE_CONSUMER_VALUE {
		return capital.ConsumerValue
	}
	return capital.AggregateValue
}

// ruleName returns the field that a policy sets.
func ruleName(p *pb.CapitalPolicy) string {
	m := p.ProtoReflect()
	return string(m.WhichOneof(m.Descriptor().Oneofs().ByName("rule")).Name())
}

// describePolicy returns a name such as "capital stock (4, 20, 1)".
func describePolicy(p *pb.CapitalPolicy) string {
	name := strings.ReplaceAll(ruleName(p), "_", " ")
	whose := map[capital.Objective]string{capital.AggregateValue: " (aggregate)", capital.ConsumerValue: " (consumer)"}
	switch rule := p.GetRule().(type) {
	case *pb.CapitalPolicy_StaticSurplus:
		name += whose[objective(rule.StaticSurplus.GetObjective())]
	case *pb.CapitalPolicy_MarkovPerfect:
		name += whose[objective(rule.MarkovPerfect.GetObjective())]
	case *pb.CapitalPolicy_Herfindahl:
		name += fmt.Sprintf(" (%g)", rule.Herfindahl.GetThreshold())
	case *pb.CapitalPolicy_CapitalStock:
		stock, large := rule.CapitalStock, "none"
		if stock.TotalAtLeast != nil {
			large = fmt.Sprint(stock.GetTotalAtLeast())
		}
		name += fmt.Sprintf(" (%d, %s, %d)", stock.GetTotalAtMost(), large, stock.GetEachAtLeast())
	}
	return name
}
