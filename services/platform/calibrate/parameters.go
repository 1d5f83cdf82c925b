package calibrate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/internal/stream"
	"github.com/mergerlab/mergerlab/services/platform/demand"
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

// values maps the unbounded numbers that the search moves to parameters in their ranges.
func (p Problem) values(x []float64) []float64 {
	values := make([]float64, len(x))
	for k, u := range p.Unknowns {
		switch u.Kind {
		case PriceCoefficient:
			values[k] = -math.Exp(x[k])
		case NetworkCoefficient:
			values[k] = x[k]
		case NestingParameter:
			values[k] = x[k] * x[k] / (1 + x[k]*x[k])
		case Sigma:
			values[k] = math.Exp(x[k])
		}
	}
	return values
}

// with returns a copy of the sides in which the unknowns have some values.
func with(sides []demand.Side, unknowns []Unknown, values []float64) []demand.Side {
	sides = slices.Clone(sides)
	for k, u := range unknowns {
		side := &sides[u.Side]
		switch u.Kind {
		case PriceCoefficient:
			side.Logit = new(*side.Logit)
			side.Logit.PriceCoefficient = values[k]
		case NetworkCoefficient:
			side.Logit = new(*side.Logit)
			side.Logit.NetworkCoefficient = values[k]
		case NestingParameter:
			side.Logit = new(*side.Logit)
			side.Logit.NestingParameter = values[k]
		case Sigma:
			side.Multihoming = new(*side.Multihoming)
			side.Multihoming.Sigma = values[k]
		}
	}
	return sides
}

// start returns the k-th start of the search, in the numbers that values maps. The first start has margins of about a
// half, a network coefficient of 0.5, a nesting parameter of about a third and a σ of 1. The others scatter round it.
func (p Problem) start(k int) []float64 {
	const (
		networkStart = 0.5
		nestingStart = 0.7
	)
	random := stream.Numbered(p.Seed, uint64(k))
	spread := float64(min(k, 1))
	x := make([]float64, len(p.Unknowns))
	for j, u := range p.Unknowns {
		shock := spread * random.NormFloat64()
		switch u.Kind {
		case PriceCoefficient:
			x[j] = shock + math.Log(p.halfMarginSensitivity(u.Side))
		case NetworkCoefficient:
			x[j] = shock + networkStart
		case NestingParameter:
			x[j] = nestingStart * math.Exp(shock/2)
		case Sigma:
			x[j] = shock / 2
		}
	}
	return x
}

// halfMarginSensitivity returns the |β| at which a small firm's markup, 1/|β|, is half of a side's mean price in the
// first market.
func (p Problem) halfMarginSensitivity(side int) float64 {
	const leastTotal = 1e-100 // Keeps the result finite if every price is 0.
	m := p.Markets[0]
	n := len(m.Price) / len(m.Sides)
	total := floats.Norm(m.Price[side*n:(side+1)*n], 1)
	return 2 * float64(n) / max(total, leastTotal)
}
