package simulate

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"
	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/budget"
	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/limit"
	"github.com/mergerlab/mergerlab/internal/optional"
	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/telemetry"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/platform/internal/bootstrap"
	"github.com/mergerlab/mergerlab/services/platform/internal/effects"
	"github.com/mergerlab/mergerlab/services/platform/internal/fitted"
	"github.com/mergerlab/mergerlab/services/platform/internal/permarket"
	"github.com/mergerlab/mergerlab/services/platform/internal/products"
	"github.com/mergerlab/mergerlab/services/platform/internal/systems"
	"github.com/mergerlab/mergerlab/shared/parallel"
)

const (
	defaultDraws = 200
	defaultLevel = 0.95
	// drawnEffectBytes is the memory of one effect at one draw, with its copy from a job's child.
	drawnEffectBytes = 48
	// notZero stands in for an estimate of exactly 0 while the table is read. It is too small to change the sign of any
	// price coefficient, whatever the units.
	notZero = 1e-300
)

// bootstrapCall is a checked request for a bootstrap.
type bootstrapCall struct {
	*call
	estimates []bootstrap.Estimate
	sampler   *bootstrap.Sampler
}

// readBootstrap checks the covariance of the request's fitted demand.
func (c *call) readBootstrap(faults *fault.List) *bootstrapCall {
	rows := c.request.GetDemand().GetCovariances()
	if len(rows) == 0 {
		faults.Add("bootstrap", "it needs a demand with covariances, as EstimateDemand gives")
		return nil
	}
	d := &bootstrapCall{call: c}
	sides := c.table.Parameters()
	covariance := mat.NewSymDense(len(rows), nil)
	for i, row := range rows {
		field := fmt.Sprintf("demand.covariances[%d]", i)
		side := max(c.table.FindSide(field+".side", row.GetSide(), faults), 0)
		if _, has := sides[side].Estimate(row.GetName()); !has || len(row.GetCovariances()) != len(rows) {
			faults.Add(field, "%s must be a parameter of its side, with a covariance for each of the %d rows", text.Quote(row.GetName()), len(rows))
			return nil
		}
		d.estimates = append(d.estimates, bootstrap.Estimate{Side: side, Name: row.GetName()})
		for j, x := range row.GetCovariances()[:i+1] {
			covariance.SetSym(i, j, x)
		}
	}

	var definite bool
	if d.sampler, definite = bootstrap.NewSampler(sides, d.estimates, covariance); !definite {
		faults.Add("demand.covariances", "they are not positive definite, so no parameters can be drawn")
	}
	return d
}

// addIntervals simulates the deal again at each draw, and adds the intervals of the response's effects.
func (d *bootstrapCall) addIntervals(ctx context.Context, response *pb.SimulateMergerResponse, warnings *result.Warnings) error {
	if len(response.GetTotals()) == 0 {
		warnings.NoEffect(true, "bootstrap", "no market converged")
		return nil
	}
	count := int(optional.Or(d.request.GetBootstrap().DrawCount, defaultDraws))
	if err := d.reserve(ctx, count*(len(response.GetProducts())+len(response.GetWelfare()))); err != nil {
		return err
	}
	draws, err := d.run(ctx, count, int(response.GetTotals()[0].GetMarkets()))
	if err != nil {
		return err
	}

	level := optional.Or(d.request.GetBootstrap().Level, defaultLevel)
	fewest := count
	for k, e := range estimatedChanges(response, d.table) {
		if e.value == nil {
			continue
		}
		interval := draws.Interval(k, level)
		fewest = min(fewest, interval.Draws)
		if math.IsNaN(interval.Lower) {
			continue
		}
		row := &pb.EffectInterval{
			Market:         e.market,
			Product:        e.product,
			Side:           e.side,
			Measure:        e.measure,
			EstimateChange: *e.value,
			LowerChange:    interval.Lower,
			UpperChange:    interval.Upper,
			DrawCount:      result.Count(interval.Draws),
		}
		if e.isTotal {
			response.TotalIntervals = append(response.TotalIntervals, row)
		} else {
			response.Intervals = append(response.Intervals, row)
		}
	}
	if fewest < count {
		warnings.Note(drawsLeftOut, fmt.Sprintf("%d of the %d", count-fewest, count))
	}
	return nil
}

// reserve asks for the memory of some effects over all draws, and of a simulation on each core.
func (d *bootstrapCall) reserve(ctx context.Context, cells int) error {
	if err := limit.Cells.Check("the bootstrap", cells, "draws × rows", "use fewer draws or markets"); err != nil {
		return err
	}
	simulation := permarket.SolveBytes(d.table) + d.table.AgentBytes
	return budget.Add(ctx, simulation*float64(parallel.Threads())+drawnEffectBytes*float64(cells))
}

// run returns the effects at each draw. inTotals is the number of markets that the totals cover at the estimates.
func (d *bootstrapCall) run(ctx context.Context, count, inTotals int) (bootstrap.Draws, error) {
	table, err := d.tableForDraws(ctx)
	if fault.Violations(err) != nil {
		return make(bootstrap.Draws, count), nil // The table cannot have any value but 0 for some parameter.
	} else if err != nil {
		return nil, err
	}
	return d.sampler.Run(ctx, d.request.GetSeed(), count, func(ctx context.Context, sides []systems.Parameters) ([]float64, error) {
		markets := table.MarketsAt(sides)
		if markets == nil {
			return nil, nil
		}
		runs, _, err := d.solve(telemetry.Quiet(ctx), markets)
		if err != nil {
			return nil, err
		}
		simulated := make([]*effects.Simulated, len(runs))
		for k := range runs {
			simulated[k] = &runs[k].Simulated
		}
		return effects.Changes(simulated, len(sides), inTotals), nil
	})
}

// tableForDraws returns the table that the draws share, which is nearly always the call's own. But the nests or the random
// draws behind a parameter are not read if it is exactly 0. If such a parameter is drawn, the table is read once more.
func (d *bootstrapCall) tableForDraws(ctx context.Context) (*products.Table, error) {
	sides := d.table.Parameters()
	anyZero := false
	for _, e := range d.estimates {
		if value, _ := sides[e.Side].Estimate(e.Name); value == 0 {
			sides[e.Side] = sides[e.Side].With(e.Name, notZero)
			anyZero = true
		}
	}
	if !anyZero {
		return d.table, nil
	}

	request := tableRequest(d.request)
	request.Demand = proto.CloneOf(request.Demand)
	for k, side := range request.Demand.GetSides() {
		fitted.Write(side, sides[k])
	}
	in := intake.New(ctx)
	return products.Read(ctx, &in, request)
}

// estimatedChange is one effect at the estimates. Its value is nil if it is not to be trusted.
type estimatedChange struct {
	market, product, side, measure string
	isTotal                        bool
	value                          *float64
}

// estimatedChanges lists a response's relative changes in the order of [effects.Changes].
func estimatedChanges(response *pb.SimulateMergerResponse, t *products.Table) (changes []estimatedChange) {
	for _, total := range response.GetTotals() {
		add := func(measure string, value *float64) {
			changes = append(changes, estimatedChange{side: total.GetSide(), measure: measure, isTotal: true, value: value})
		}
		add("price_change", total.PriceChange)
		add("quantity_change", total.QuantityChange)
		add("surplus_change", total.SurplusChange)
		add("profit_change", total.ProfitChange)
	}

	welfareRows := response.GetWelfare()
	for _, m := range response.GetMarkets() {
		for k, side := range t.Sides {
			e := estimatedChange{market: m.GetMarket(), side: side.Name, measure: "surplus_change"}
			if m.GetConverged() {
				e.value = welfareRows[k].SurplusChange
			}
			changes = append(changes, e)
		}
		if m.GetFailure() == "" {
			welfareRows = welfareRows[len(t.Sides):]
		}
	}

	for _, p := range response.GetProducts() {
		e := estimatedChange{market: p.GetMarket(), product: p.GetProduct(), side: p.GetSide(), measure: "price_change"}
		if p.GetConverged() {
			e.value = p.PriceChange
		}
		changes = append(changes, e)
	}
	return changes
}
