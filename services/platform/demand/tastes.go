package demand

import (
	"context"
	"errors"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/shared/mixedlogit"
)

// Tastes makes a logit side's coefficients random. Agent i's utility from product j is
//
//	δⱼ + μᵢⱼ + rᵢ·β·pⱼ
//
// The index is still v = δ + β·p, so an agent responds to it with the sensitivity rᵢ.
type Tastes struct {
	// Weights and Sensitivities have one for each agent.
	Weights, Sensitivities []float64
	// Utilities holds μ, with a row of agents for each product.
	Utilities []float64
}

func (t *Tastes) validate(products int) error {
	if n := len(t.Weights); n == 0 || len(t.Sensitivities) != n || len(t.Utilities) != n*products || !finite(floats.Sum(t.Weights), floats.Sum(t.Sensitivities), floats.Sum(t.Utilities)) {
		return errors.New("every agent needs a finite weight, sensitivity and utility for each product")
	}
	return nil
}

func (t *Tastes) keep(products []int) *Tastes {
	kept, n := &Tastes{Weights: t.Weights, Sensitivities: t.Sensitivities}, len(t.Weights)
	for _, j := range products {
		kept.Utilities = append(kept.Utilities, t.Utilities[j*n:][:n]...)
	}
	return kept
}

func (t *Tastes) choose(index, quality []float64) *mixedlogit.Choice {
	return mixedlogit.Choose(t.Weights, t.Sensitivities, t.Utilities, quality, floats.SubTo(make([]float64, len(index)), index, quality))
}

// Agents returns their choices, or nil without random coefficients.
func (s *State) Agents() *mixedlogit.Choice {
	c, _ := s.choice[0].(*mixedlogit.Choice)
	return c
}

// invert writes the qualities and the indices that give some shares at some prices.
func (t *Tastes) invert(ctx context.Context, quality, index, price, share []float64, beta float64) error {
	n, mu := len(t.Weights), make([]float64, len(t.Utilities))
	for j, p := range price {
		floats.AddScaledTo(mu[j*n:][:n], t.Utilities[j*n:][:n], beta*p, t.Sensitivities)
	}
	mixedlogit.Guess(quality, share, t.Weights, mu)
	err := mixedlogit.Invert(ctx, quality, share, t.Weights, mu)
	floats.AddScaledTo(index, quality, beta, price)
	return err
}
