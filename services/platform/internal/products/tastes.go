package products

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/internal/budget"
	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/tables"
	"github.com/mergerlab/mergerlab/internal/text"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/platform/internal/fitted"
	"github.com/mergerlab/mergerlab/services/platform/internal/systems"
	"github.com/mergerlab/mergerlab/shared/mixedlogit"
)

// TasteRequest describes random coefficients, whether given or to be estimated.
type TasteRequest interface {
	GetAgents() *commonv1.Table
	GetColumns() *pb.AgentColumns
	GetTastes() []*pb.Taste
	GetDraws() *pb.Draws
}

// Population is the agents and the tastes of a table's only side.
type Population struct {
	// Field is its place in the request.
	Field  string
	Tastes []systems.Taste
	Mixing *systems.Mixing
	// Nodes holds the column of each taste's draw, if PyBLP's columns went to them in a way that a demand must record.
	Nodes []string

	in    *intake.Intake
	table *Table
	draws systems.Draws
	// agents is nil if all draws are built. rows holds each market's rows of it, or all of them under "".
	agents         *tables.Table
	market, weight *tables.Column
	rows           map[string][]int
	// characteristics has nil for the constant, and traits has nil for a built draw.
	characteristics, traits []*tables.Column
}

// buildWithAgents gives each market its agents and its demand.
func (r *reader) buildWithAgents(ctx context.Context) error {
	p, err := r.ReadPopulation(r.Intake, r.Sides[0].request.GetRandomCoefficients())
	if err != nil {
		return err
	}
	if r.AgentBytes, err = p.CheckSize(true); err != nil {
		return err
	}
	if err := budget.Reserve(ctx, r.AgentBytes); err != nil {
		return err
	}

	parameters := r.Parameters()
	for _, m := range r.Markets {
		agents, _ := p.In(m)
		m.Settings[0].Agents = &systems.Agents{Market: agents, Mixing: p.Mixing, Products: len(m.Rows)}
		choice := systems.NewChoice(parameters, m.Settings)
		m.System = choice

		// The sensitivities are multiples of the mean price coefficient.
		logit := choice[0].Logit
		if !choice.SlopesDown() {
			r.Faults.Add(p.Field+".price_coefficient", "with the tastes, its mean over the agents of %s is %.4g; it must be negative",
				m.Label(), logit.PriceCoefficient)
		} else if floats.Min(logit.Tastes.Sensitivities) <= 0 {
			r.Warnings.Note(UpwardSloping, m.Label())
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return r.Faults.Err()
}

// ReadPopulation finds the columns of the agents and the tastes. Its error is for a table that cannot be read at all.
func (t *Table) ReadPopulation(in *intake.Intake, r TasteRequest) (p *Population, err error) {
	p = &Population{
		Field:  t.Sides[0].Field + ".random_coefficients",
		Tastes: fitted.Tastes(r.GetTastes()),
		Mixing: &systems.Mixing{Price: -1},
		in:     in,
		table:  t,
		draws: systems.Draws{
			Quadrature: r.GetDraws().GetRule() == pb.DrawRule_DRAW_RULE_GAUSS_HERMITE,
			Count:      int(r.GetDraws().GetCount()),
			Seed:       r.GetDraws().GetSeed(),
		},
	}
	if r.GetAgents() != nil {
		if p.agents, err = in.ReadTable(p.Field+".agents", r.GetAgents()); err != nil {
			return nil, err
		}
		p.findAgents(r.GetColumns())
	}

	drawColumns := p.drawColumns(r)
	for k, requested := range r.GetTastes() {
		field := fmt.Sprintf("%s.tastes[%d]", p.Field, k)
		p.addCharacteristic(field, requested)

		// Each of its numbers that is not 0 multiplies a trait: a demographic, or for a sigma its draw.
		for position, taste := range p.Tastes {
			if taste.Characteristic != k || taste.Value == 0 {
				continue
			}
			trait := p.trait(field, cmp.Or(taste.Demographic, drawColumns[k]))
			p.Mixing.Parameters = append(p.Mixing.Parameters, mixedlogit.Parameter{Characteristic: k, Trait: trait})
			p.Mixing.Positions = append(p.Mixing.Positions, position)
		}
	}
	t.CheckMadeFromPrice(in, 0, p.Field+".tastes", p.characteristics)
	in.Warnings.NoEffect(r.GetDraws() != nil && p.draws.Traits == 0, p.Field+".draws", "no taste needs one built")
	return p, nil
}

// addCharacteristic finds the column that a random coefficient multiplies.
func (p *Population) addCharacteristic(field string, taste *pb.Taste) {
	side := p.table.Sides[0]
	name := taste.GetCharacteristic()

	// Where prices are to be solved for, they have no column.
	isPrice := side.Price == nil && name == cmp.Or(side.nameFor(priceRole), priceRole.name)
	var column *tables.Column
	if !isPrice {
		column = p.table.Characteristic(field+".characteristic", name)
		isPrice = column != nil && column == side.Price
	}

	earlier := slices.Index(p.characteristics, column)
	repeated := earlier >= 0 && earlier != p.Mixing.Price
	if isPrice {
		repeated = p.Mixing.Price >= 0
		p.Mixing.Price = len(p.characteristics)
	}
	if repeated && p.in.Faults.Err() == nil {
		p.in.Faults.Add(field, "%s already has a taste", text.Quote(name))
	}
	if taste.Sigma == nil && (taste.GetDraw() != "" || len(taste.GetDemographics()) == 0) {
		p.in.Faults.Add(field+".sigma", "a taste needs sigma, or else demographics and no draw")
	}
	p.characteristics = append(p.characteristics, column)
}

// drawColumns returns the agents' column that each taste names. If none names one and no draws are described, PyBLP's
// columns of nodes go to the tastes as they do there: column k to taste k if there is a column for every taste, and
// otherwise in turn to the tastes with a sigma.
func (p *Population) drawColumns(r TasteRequest) []string {
	tastes := r.GetTastes()
	named := make([]string, len(tastes))
	for k, t := range tastes {
		named[k] = t.GetDraw()
	}
	switch {
	case slices.ContainsFunc(named, func(name string) bool { return name != "" }):
		return named
	case p.agents == nil || !p.agents.InPyBLPNames() || !p.agents.Has(nodeName(0)) || r.GetDraws() != nil:
		p.agents.NotePyBLP("nodes", "the draws are built; to use such a column, name it as a taste's draw")
		return named
	}

	inTurn, byPosition := slices.Clone(named), slices.Clone(named)
	next := 0
	for k, t := range tastes {
		if t.GetSigma() != 0 {
			inTurn[k] = nodeName(next)
			byPosition[k] = nodeName(k)
			next++
		}
	}
	switch {
	case !p.agents.Has(nodeName(len(tastes)-1)) || slices.Equal(inTurn, byPosition):
		return inTurn
	case p.table.fitted:
		// A fitted demand that names no draws was estimated with the columns in turn, and holds only with them.
		p.in.Warnings.Note(nodesInTurn, p.Field)
		return inTurn
	}
	p.Nodes = byPosition
	return byPosition
}

func nodeName(k int) string { return fmt.Sprint("nodes", k) }

// trait returns the position among the traits of an agents' column, or with no name that of a new built draw.
func (p *Population) trait(field, name string) int {
	column := p.AgentColumn(field, name)
	if column == nil {
		p.draws.Traits++
	} else if k := slices.Index(p.traits, column); k >= 0 {
		return k
	}
	p.traits = append(p.traits, column)
	return len(p.traits) - 1
}
