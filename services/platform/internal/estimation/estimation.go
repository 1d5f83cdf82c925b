// Package estimation handles EstimateDemand.
package estimation

import (
	"context"
	"errors"

	"github.com/mergerlab/mergerlab/internal/budget"
	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/telemetry"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/platform/estimate"
	"github.com/mergerlab/mergerlab/services/platform/internal/fitted"
	"github.com/mergerlab/mergerlab/services/platform/internal/permarket"
	"github.com/mergerlab/mergerlab/services/platform/internal/products"
	"github.com/mergerlab/mergerlab/shared/gmm"
	"github.com/mergerlab/mergerlab/shared/leastsquares"
)

// call is a checked request.
type call struct {
	request *pb.EstimateDemandRequest
	// blank has the sides with placeholders for their parameters.
	blank []*pb.Side
	table *products.Table
	// rows holds the table's rows, one market after another. That is the order of every vector in the spec.
	rows []int
	spec estimate.Spec
	// population is nil without random coefficients, and populationBytes is its memory.
	population      *products.Population
	populationBytes float64
}

// Handle estimates the demand of a request.
func Handle(ctx context.Context, r *pb.EstimateDemandRequest) (*pb.EstimateDemandResponse, error) {
	in := intake.New(ctx)
	c, err := read(ctx, &in, r)
	if err != nil {
		return nil, err
	}
	if err := c.reserve(ctx); err != nil {
		return nil, err
	}

	// A market size that is searched for decides the shares to estimate from.
	response := &pb.EstimateDemandResponse{Observations: result.Count(len(c.rows))}
	spec := c.spec
	if r.GetMarketSizeSearch() != nil {
		err := telemetry.Phase(ctx, "search market size", func(ctx context.Context) (err error) {
			spec, err = c.searchSize(ctx, &in, response)
			return err
		})
		if err != nil {
			return nil, c.explain(err)
		}
	}
	var fit *estimate.Result
	err = telemetry.Phase(ctx, "estimate", func(ctx context.Context) (err error) {
		fit, err = spec.Estimate(ctx)
		return err
	})
	if err != nil {
		return nil, c.explain(err)
	}

	w := &writer{call: c, fit: fit, response: response, warnings: &in.Warnings}
	w.addTests()
	w.addCoefficients()
	w.addSearches()
	w.addProducts()
	sides, usable := w.fittedSides()
	response.Warnings = in.Warnings.List()
	if usable && fit.Converged {
		response.Demand = fitted.Demand(r.GetColumns(), sides, response.GetWarnings())
		response.Demand.Covariances = w.covariances(sides)
	}

	converged := 0
	if fit.Converged {
		converged = 1
	}
	telemetry.Solves(ctx, "platform.EstimateDemand", converged, 1)
	return response, nil
}

// flawFields names the request's field for each part of an equation that the estimator can find a flaw in.
var flawFields = map[string]string{"regressors": "characteristics", "instruments": "instruments", "effects": "fixed_effects"}

// explain gives the estimator's errors their fields.
func (c *call) explain(err error) error {
	if flaw, is := errors.AsType[*gmm.Flaw](err); is {
		if flaw.Part == "weights" {
			return fault.Invalid("gmm_steps", "%s; use one step, or fewer instruments", flaw.Message)
		}
		return fault.Invalid(c.table.Sides[flaw.Equation].Field+"."+flawFields[flaw.Part], "%s", text.Printable(flaw.Message))
	}
	interrupted := errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded)
	switch {
	case interrupted || !errors.Is(err, leastsquares.ErrUndefined):
		return err
	case c.population == nil:
		return fault.Invalid("sides", "at every starting value of sigma, %s; check the units", err)
	}
	return fault.Invalid(c.population.Field+".tastes",
		"the search cannot start: at the starting values, %s. Start from smaller ones, or check the agents' weights", err)
}

// These estimate memory, in bytes. They were fitted to the peaks that e2e/memory measures.
const (
	// regressorBytes is for one row of one regressor or instrument, with its copies as fixed effects are taken out.
	regressorBytes = 48
	// agentBytes is for an agent's tastes and their slopes, beside its traits.
	agentBytes = 256
	// inversionMatrices is how many matrices of products × agents, and of products × products, a core holds as it inverts
	// one market's shares and differentiates them.
	inversionMatrices = 4
)

// reserve asks for the memory of the equations, the agents and the fitted products.
func (c *call) reserve(ctx context.Context) error {
	bytes := 0.0
	for _, s := range c.spec.Sides {
		regressors := len(s.Characteristics) + len(s.Endogenous) + len(s.Instruments)
		bytes += regressorBytes * float64(len(c.rows)) * float64(regressors)
	}
	if c.population != nil {
		bytes += budget.WithChurn(c.populationBytes + c.inversionBytes())
	}
	if err := budget.Reserve(ctx, bytes); err != nil {
		return err
	}
	elements, _ := permarket.Elements(c.table)
	return budget.ReserveResult(ctx, budget.Rows[*pb.FittedProduct](elements, permarket.NameBytes(c.table)))
}

// inversionBytes returns the memory of all agents' tastes, and of inverting the largest market's shares on each core.
func (c *call) inversionBytes() float64 {
	var allAgents, largest float64
	for _, m := range c.table.Markets {
		agents := c.population.Count(m)
		products := float64(len(m.Rows))
		allAgents += agents
		largest = max(largest, products*(agents+products))
	}
	return agentBytes*allAgents + permarket.MatrixBytes(inversionMatrices, largest)
}
