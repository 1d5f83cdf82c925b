// Package calibrate finds the parameters of logit demand, on one side or two, at which observed prices are
// best responses with some known margins. With ĉ(θ) the costs that the first-order conditions imply at
// the parameters θ, it minimises the sum of squared gaps in those margins,
//
//	Σᵢ ((cᵢ − ĉᵢ(θ)) / pᵢ)²
//
// over the elements of all markets whose cost c is known.
package calibrate

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/services/platform/demand"
	"github.com/mergerlab/mergerlab/services/platform/merger"
	"github.com/mergerlab/mergerlab/services/platform/pricing"
	"github.com/mergerlab/mergerlab/shared/leastsquares"
	"github.com/mergerlab/mergerlab/shared/parallel"
	"github.com/mergerlab/mergerlab/shared/regression"
)

// Kind is a parameter of a side.
type Kind int

// The kinds.
const (
	PriceCoefficient Kind = iota
	NetworkCoefficient
	NestingParameter
	Sigma
)

// Unknown is a parameter to find.
type Unknown struct {
	Side int
	Kind Kind
}

// Problem takes markets whose known costs give the margins, at prices other than 0. Their sides hold the
// parameters that are known.
type Problem struct {
	Markets  []merger.Market
	Unknowns []Unknown
	Seed     uint64
}

// Margin is a known margin, beside the model's.
type Margin struct {
	Market, Element int
	Known, Model    float64
}

// Result is the best fit.
type Result struct {
	Values []float64
	// Others holds further values that fit as well.
	Others     [][]float64
	Margins    []Margin
	Converged  bool
	Iterations int
}

// UndeterminedError is the position of an unknown that the margins cannot tell from those before it.
type UndeterminedError int

func (e UndeterminedError) Error() string {
	return fmt.Sprintf("the margins do not determine unknown %d", int(e))
}

// values maps the numbers that the search moves to parameters in their ranges.
func (p Problem) values(x []float64) []float64 {
	values := slices.Clone(x)
	for k, u := range p.Unknowns {
		switch u.Kind {
		case PriceCoefficient:
			values[k] = -math.Exp(x[k])
		case NestingParameter:
			values[k] = x[k] * x[k] / (1 + x[k]*x[k])
		case Sigma:
			values[k] = math.Exp(x[k])
		case NetworkCoefficient:
		}
	}
	return values
}

// with returns sides in which the unknowns have some values.
func with(sides []demand.Side, unknowns []Unknown, values []float64) []demand.Side {
	sides = slices.Clone(sides)
	for k, u := range unknowns {
		side := &sides[u.Side]
		if u.Kind == Sigma {
			side.Multihoming = &demand.Multihoming{Mu: side.Multihoming.Mu, Sigma: values[k]}
			continue
		}
		l := *side.Logit
		*[]*float64{&l.PriceCoefficient, &l.NetworkCoefficient, &l.NestingParameter}[u.Kind] = values[k]
		side.Logit = &l
	}
	return sides
}

// ImpliedCosts returns those that make a market's prices best responses. It ignores any known ones.
func ImpliedCosts(ctx context.Context, m merger.Market) ([]float64, error) {
	state, err := demand.Invert(ctx, m.Sides, m.Price, m.Share)
	if err != nil {
		return nil, err
	}
	slopes, err := state.Slopes()
	if err != nil {
		return nil, err
	}
	return pricing.RecoverCosts(ctx, slopes, m.Ownership, nil)
}

func (p Problem) margins(ctx context.Context, x []float64) (margins []Margin, err error) {
	for t, m := range p.Markets {
		if len(m.Cost) == 0 {
			continue
		}
		m.Sides = with(m.Sides, p.Unknowns, p.values(x))
		cost, err := ImpliedCosts(ctx, m)
		if err = errors.Join(err, ctx.Err()); err != nil {
			return nil, errors.Join(err, leastsquares.ErrUndefined)
		}
		for _, i := range slices.Sorted(maps.Keys(m.Cost)) {
			margins = append(margins, Margin{t, i, 1 - m.Cost[i]/m.Price[i], 1 - cost[i]/m.Price[i]})
		}
	}
	return margins, nil
}

// gaps has its Jacobian from central differences.
func (p Problem) gaps(ctx context.Context, x []float64) (gaps []float64, jacobian [][]float64, err error) {
	at := func(k int, step float64) (gaps []float64) {
		moved := slices.Clone(x)
		moved[k] += step
		margins, failed := p.margins(ctx, moved)
		for _, m := range margins {
			gaps = append(gaps, m.Model-m.Known)
		}
		err = errors.Join(err, failed)
		return gaps
	}
	for k := range x {
		const step = 1e-5
		up, down := at(k, step), at(k, -step)
		if err != nil {
			return nil, nil, err
		}
		floats.Scale(1/(2*step), floats.SubTo(up, up, down))
		jacobian = append(jacobian, up)
	}
	gaps = at(0, 0)
	return gaps, jacobian, err
}

// start scatters values round those of a market in which margins are a half, more widely after the first.
func (p Problem) start(k int) []float64 {
	random, x := rand.New(rand.NewPCG(p.Seed, uint64(k))), make([]float64, len(p.Unknowns))
	for j, u := range p.Unknowns {
		switch x[j] = float64(min(k, 1)) * random.NormFloat64(); u.Kind {
		case PriceCoefficient:
			m := p.Markets[0]
			n := len(m.Price) / len(m.Sides)
			x[j] += math.Log(2 * float64(n) / max(floats.Norm(m.Price[u.Side*n:][:n], 1), 1e-100))
		case NetworkCoefficient:
			x[j] += 0.5
		case NestingParameter:
			x[j] = 0.7 * math.Exp(x[j]/2)
		case Sigma:
			x[j] /= 2
		}
	}
	return x
}

// Solve needs at least one unknown. Its error may wrap [leastsquares.ErrUndefined], if no start gives margins.
func (p Problem) Solve(ctx context.Context) (*Result, error) {
	if _, jacobian, err := p.gaps(ctx, p.start(0)); err == nil {
		var basis regression.Basis
		for k, column := range jacobian {
			if _, added := basis.Add(column); !added || floats.Norm(column, 2) < 1e-8 {
				return nil, UndeterminedError(k)
			}
		}
	}
	// On two sides, margins have poles where the feedback loop tips, which part the space.
	ends, failures := make([]leastsquares.Result, 4+36*(len(p.Markets[0].Sides)-1)), make([]error, 40)
	err := parallel.For(ctx, "starts", len(ends), func(ctx context.Context, k int) error {
		ends[k], failures[k] = leastsquares.Minimise(ctx, p.gaps, p.start(k), leastsquares.Settings{Tolerance: 1e-8, MaxIterations: 100})
		return nil
	})
	if err != nil {
		return nil, err
	}
	r, best := &Result{}, -1
	for k, end := range ends {
		if r.Iterations += end.Iterations; failures[k] == nil && (best < 0 || end.SumOfSquares < ends[best].SumOfSquares-1e-12 ||
			end.SumOfSquares < ends[best].SumOfSquares+1e-12 && end.Converged && !ends[best].Converged) {
			best = k
		}
	}
	if best < 0 {
		return nil, failures[0]
	}
	r.Values, r.Converged = p.values(ends[best].X), ends[best].Converged
	for _, end := range ends {
		same := func(values []float64) bool { return floats.EqualApprox(values, p.values(end.X), 1e-4) }
		if end.Converged && end.SumOfSquares < ends[best].SumOfSquares+1e-10 && !same(r.Values) && !slices.ContainsFunc(r.Others, same) {
			r.Others = append(r.Others, p.values(end.X))
		}
	}
	r.Margins, err = p.margins(ctx, ends[best].X)
	return r, err
}
