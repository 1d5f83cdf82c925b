package products

import (
	"context"
	"slices"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/tables"
	"github.com/mergerlab/mergerlab/internal/telemetry"
	"github.com/mergerlab/mergerlab/services/platform/internal/conduct"
	"github.com/mergerlab/mergerlab/services/platform/internal/systems"
)

// maxTwoSidedProducts bounds a market whose iterations take cubic time.
const maxTwoSidedProducts = 300

// reader fills a table from a request. It lasts only as long as [Read].
type reader struct {
	*Table
	*intake.Intake
	request Request
}

// Read checks a request's sides and reads its table. Its error has all the faults of the first stage that has any.
func Read(ctx context.Context, in *intake.Intake, request Request) (*Table, error) {
	t := &Table{
		purpose:     request.Purpose,
		MarketNames: NewNames("market"),
		Firms:       NewNames("firm"),
		Products:    NewNames("product"),
	}
	r := &reader{Table: t, Intake: in, request: request}
	return t, telemetry.Phase(ctx, "read table", r.read)
}

func (r *reader) read(ctx context.Context) (err error) {
	// Settle the sides, since they say which columns to look for.
	field := r.resolve()
	if err := r.Faults.Err(); err != nil {
		return err
	}
	r.readSides(field)
	if err := r.Faults.Err(); err != nil {
		return err
	}

	// Find the columns, and sort the rows into markets.
	if r.Source, err = r.ReadTableAs("products", r.request.Products, r.layout); err != nil {
		return err
	}
	r.Holds = r.contents()
	if err := r.findColumns(); err != nil {
		return err
	}
	if err := r.group(); err != nil {
		return err
	}

	// Read the numbers.
	for _, m := range r.Markets {
		if err := r.checkSize(m); err != nil {
			return err
		}
		r.fill(m)
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	if err := r.Faults.Err(); err != nil {
		return err
	}

	// Give each market its demand, which the fringe's markup depends on.
	if err := r.buildSystems(ctx); err != nil {
		return err
	}
	r.readFringe()
	return r.Faults.Err()
}

// contents returns what the table holds.
func (r *reader) contents() Purpose {
	switch {
	case r.purpose == Primitives:
		return Primitives
	case r.purpose == PricedQualities && r.givesQualities():
		return PricedQualities
	}
	return Observations
}

// layout tells the search for totals which columns identify a row, and which hold sales.
func (r *reader) layout(t *tables.Table) tables.Layout {
	named := r.request.Columns
	l := tables.Layout{
		Keys: []*tables.Column{
			t.Suppose(named.GetMarket(), "market"),
			t.Suppose(named.GetFirm(), "firm"),
			t.Suppose(named.GetProduct(), "product"),
		},
		MaySumToOne: r.purpose == SharesOnly,
		Named:       slices.Clone(r.request.Markets),
	}
	for _, s := range r.Sides {
		suppose := func(role role) *tables.Column {
			return t.Suppose(s.nameFor(role), s.prefixed(role), role.name)
		}
		l.Keys = append(l.Keys, suppose(nestRole))
		l.Figures = append(l.Figures, suppose(quantityRole), suppose(shareRole))
	}
	for _, merger := range r.request.Mergers {
		l.Named = append(l.Named, merger.GetFirms()...)
	}
	return l
}

// checkSize refuses a market that is too large for the solver of its demand.
func (r *reader) checkSize(m *Market) error {
	const remedy = "check the market column, or pool small products"
	n := len(m.Rows)
	family := r.Sides[0].Parameters.Family
	switch {
	case len(r.Sides) == 2 && n > maxTwoSidedProducts:
		return fault.TooLarge(m.Label(), n, maxTwoSidedProducts, "products on two sides", remedy)
	case !family.IsChoice() && n > conduct.MaxDenseElements:
		return fault.TooLarge(m.Label(), n, conduct.MaxDenseElements, "products with "+family.Name+" demand", remedy)
	}
	return nil
}

// buildSystems sets each market's demand.
func (r *reader) buildSystems(ctx context.Context) error {
	if r.Sides[0].Parameters.Family == systems.RandomCoefficients {
		return r.buildWithAgents(ctx)
	}
	parameters := r.Parameters()
	for _, m := range r.Markets {
		m.System = systems.New(parameters, m.Settings)
	}
	return nil
}
