// Package calibration handles CalibrateDemand.
package calibration

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/mergerlab/mergerlab/internal/budget"
	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/telemetry"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/platform/calibrate"
	"github.com/mergerlab/mergerlab/services/platform/internal/conduct"
	"github.com/mergerlab/mergerlab/services/platform/internal/deals"
	"github.com/mergerlab/mergerlab/services/platform/internal/fitted"
	"github.com/mergerlab/mergerlab/services/platform/internal/permarket"
	"github.com/mergerlab/mergerlab/services/platform/internal/products"
	"github.com/mergerlab/mergerlab/services/platform/internal/systems"
	"github.com/mergerlab/mergerlab/shared/parallel"
)

// marginBytes is the memory of a known margin in one start: its gaps, and their slopes by differences. It was fitted to the
// peaks that e2e/memory measures.
const marginBytes = 1024

// parameterNames is indexed by [calibrate.Kind].
var parameterNames = [...]string{
	calibrate.PriceCoefficient:   systems.PriceCoefficient,
	calibrate.NetworkCoefficient: systems.NetworkCoefficient,
	calibrate.NestingParameter:   systems.NestingParameter,
	calibrate.Sigma:              systems.Sigma,
}

// call is a checked request.
type call struct {
	request *pb.CalibrateDemandRequest
	// sides has the given parameters, and placeholders for the others.
	sides   []*pb.Side
	table   *products.Table
	problem calibrate.Problem
	// margins counts the known ones.
	margins int
}

// Handle finds the parameters of demand at which a request's known margins are best responses.
func Handle(ctx context.Context, r *pb.CalibrateDemandRequest) (*pb.CalibrateDemandResponse, error) {
	in := intake.New(ctx)
	c, err := read(ctx, &in, r)
	if err != nil {
		return nil, err
	}
	if err := c.reserve(ctx); err != nil {
		return nil, err
	}

	var found *calibrate.Result
	err = telemetry.Phase(ctx, "calibrate", func(ctx context.Context) (err error) {
		found, err = c.problem.Solve(ctx)
		return err
	})
	if err != nil {
		return nil, c.explain(ctx, err)
	}
	return c.respond(found, &in.Warnings), nil
}

func read(ctx context.Context, in *intake.Intake, r *pb.CalibrateDemandRequest) (c *call, err error) {
	c = &call{request: r, problem: calibrate.Problem{Seed: r.GetSeed()}}
	for _, s := range r.GetSides() {
		side := fitted.Blank(s.GetName(), s.GetColumns(), s.MarketSize, s.GetMultihoming() != nil)
		for kind, value := range givenParameters(s) {
			if value != nil {
				setParameter(side, calibrate.Kind(kind), *value)
			}
		}
		c.sides = append(c.sides, side)
	}
	request := products.Request{Purpose: products.Calibration, Products: r.GetProducts(), Columns: r.GetColumns(), Sides: c.sides}
	if c.table, err = products.Read(ctx, in, request); err != nil {
		return nil, err
	}
	c.findUnknowns()
	c.readMargins(&in.Faults)
	c.checkCount(&in.Faults)
	return c, c.table.Conclude(in)
}

// givenParameters is indexed by [calibrate.Kind], with nil for a parameter that is not given.
func givenParameters(s *pb.SideToCalibrate) (given [len(parameterNames)]*float64) {
	logit := s.GetLogit()
	if logit == nil {
		given[calibrate.Sigma] = s.GetMultihoming().Sigma
		return given
	}
	given[calibrate.PriceCoefficient] = logit.PriceCoefficient
	given[calibrate.NetworkCoefficient] = logit.NetworkCoefficient
	given[calibrate.NestingParameter] = logit.NestingParameter
	return given
}

func setParameter(side *pb.Side, kind calibrate.Kind, value float64) {
	fitted.Write(side, fitted.Parameters(side).With(parameterNames[kind], value))
}

// findUnknowns lists the parameters that the demand has, and that the request does not give.
func (c *call) findUnknowns() {
	for k, s := range c.request.GetSides() {
		isLogit := s.GetLogit() != nil
		applies := [...]bool{
			calibrate.PriceCoefficient:   isLogit,
			calibrate.NetworkCoefficient: isLogit && len(c.sides) == 2,
			calibrate.NestingParameter:   isLogit && c.table.Sides[k].Nest != nil,
			calibrate.Sigma:              !isLogit,
		}
		for kind, value := range givenParameters(s) {
			if applies[kind] && value == nil {
				c.problem.Unknowns = append(c.problem.Unknowns, calibrate.Unknown{Side: k, Kind: calibrate.Kind(kind)})
			}
		}
	}
}

// readMargins adds the markets to the problem, and checks their known margins.
func (c *call) readMargins(faults *fault.List) {
	for _, m := range c.table.Markets {
		owners, _ := deals.Weights(nil).Ownership(m.Firm)
		observed, _ := conduct.ChoiceMarket(m.Observed(owners, nil))
		c.problem.Markets = append(c.problem.Markets, observed)
		c.margins += len(m.Cost)
		for _, i := range slices.Sorted(maps.Keys(m.Cost)) {
			if m.Price[i] <= 0 || len(c.sides) == 1 && m.Cost[i] >= m.Price[i] {
				place := c.table.Source.Place(m.Rows[m.ProductOf(i)])
				faults.Add("products", "%s: a known margin needs a price above 0, and with one side a cost below it", place)
			}
		}
	}
}

// checkCount requires at least one unknown, and a margin for each.
func (c *call) checkCount(faults *fault.List) {
	var names []string
	for _, u := range c.problem.Unknowns {
		names = append(names, c.nameOf(u))
	}
	switch {
	case names == nil:
		faults.Add("sides", "every parameter is given, so there is nothing to calibrate")
	case c.margins < len(names):
		faults.Add("products", "the table has %d known margins or costs, and needs at least one for each parameter to calibrate (%s); "+
			"add margins, name their column in columns.margin, or give some parameters", c.margins, strings.Join(names, ", "))
	}
}

func (c *call) nameOf(u calibrate.Unknown) string {
	if len(c.sides) == 1 {
		return parameterNames[u.Kind]
	}
	return parameterNames[u.Kind] + " of " + c.table.Sides[u.Side].Name
}

func (c *call) reserve(ctx context.Context) error {
	if err := budget.Add(ctx, permarket.SolveBytes(c.table)+float64(marginBytes*c.margins*parallel.Threads())); err != nil {
		return err
	}
	return budget.ReserveResult(ctx, budget.Rows[*pb.MarginFit](c.margins, permarket.NameBytes(c.table)))
}

// explain turns the search's error into one that tells the user what to change.
func (c *call) explain(ctx context.Context, err error) error {
	if k, is := errors.AsType[calibrate.UndeterminedError](err); is {
		return fault.Invalid("products", "the known margins cannot tell %s from the other parameters; "+
			"a firm's products in one nest have one markup, so add a margin of another firm, nest or side, or give the parameter",
			c.nameOf(c.problem.Unknowns[k]))
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return fault.Invalid("products", "no parameters that were tried give margins: %s", strings.ReplaceAll(err.Error(), "\n", "; "))
}
