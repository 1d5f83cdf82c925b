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
	// Weights and Sensitivities have a value for each agent.
	Weights, Sensitivities []float64
	// Utilities holds μ, with a row of agents for each product.
	Utilities []float64
}

func (t *Tastes) validate(products int) error {
	agents := len(t.Weights)
	isComplete := agents > 0 && len(t.Sensitivities) == agents && len(t.Utilities) == agents*products
	if !isComplete || !finite(floats.Sum(t.Weights), floats.Sum(t.Sensitivities), floats.Sum(t.Utilities)) {
		return errors.New("every agent needs a finite weight, sensitivity and utility for each product")
	}
	return nil
}

// row returns product j's row of a matrix that is laid out as Utilities is.
func (t *Tastes) row(matrix []float64, j int) []float64 {
	agents := len(t.Weights)
	return matrix[j*agents : (j+1)*agents]
}

// keep returns the tastes for the listed products.
func (t *Tastes) keep(products []int) *Tastes {
	kept := &Tastes{Weights: t.Weights, Sensitivities: t.Sensitivities}
	for _, j := range products {
		kept.Utilities = append(kept.Utilities, t.row(t.Utilities, j)...)
	}
	return kept
}

func (t *Tastes) choose(index, quality []float64) *mixedlogit.Choice {
	// What the index adds to the quality is β·p.
	priceUtility := make([]float64, len(index))
	floats.SubTo(priceUtility, index, quality)
	return mixedlogit.Choose(t.Weights, t.Sensitivities, t.Utilities, quality, priceUtility)
}

// Agents returns the agents' choices, or nil without random coefficients.
func (s *State) Agents() *mixedlogit.Choice {
	c, _ := s.choice[0].(*mixedlogit.Choice)
	return c
}

// invert writes the qualities and the indices that give some shares at some prices.
func (t *Tastes) invert(ctx context.Context, quality, index, price, share []float64, beta float64) error {
	// mu is all of each agent's utility but the quality: μᵢⱼ + rᵢ·β·pⱼ.
	mu := make([]float64, len(t.Utilities))
	for j, p := range price {
		floats.AddScaledTo(t.row(mu, j), t.row(t.Utilities, j), beta*p, t.Sensitivities)
	}
	mixedlogit.Guess(quality, share, t.Weights, mu)
	err := mixedlogit.Invert(ctx, quality, share, t.Weights, mu)
	floats.AddScaledTo(index, quality, beta, price)
	return err
}
