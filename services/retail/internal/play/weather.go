package play

import (
	"math/rand/v2"

	"github.com/mergerlab/mergerlab/services/retail/model"
)

// Weather is a market's moving covariates and one period's shocks: all that no action can change. Markets that share a
// weather are simulated with common random numbers.
type Weather struct {
	// Covariates has a value for each equation of the process.
	Covariates []float64
	// Efficiency and Private hold ε and ν for each seat.
	Efficiency, Private []float64

	process *model.Autoregression
	factor  [][]float64
	// next and draws are working memory, with a value for each equation.
	next, draws []float64
}

// NewWeather takes a valid process and its [model.Autoregression.Factor].
func NewWeather(process *model.Autoregression, factor [][]float64, seats int) *Weather {
	equations := len(process.Covariates)
	return &Weather{
		Covariates: make([]float64, equations),
		Efficiency: make([]float64, seats),
		Private:    make([]float64, seats),
		process:    process,
		factor:     factor,
		next:       make([]float64, equations),
		draws:      make([]float64, equations),
	}
}

// Reset takes the moving covariates from the list of all of a chain's covariates.
func (w *Weather) Reset(covariates []float64) {
	for equation, k := range w.process.Covariates {
		w.Covariates[equation] = covariates[k]
	}
}

// Next moves the covariates on by a period and draws new shocks. A sign of -1 gives the antithetic draws.
func (w *Weather) Next(random *rand.Rand, sign float64) {
	for equation := range w.draws {
		w.draws[equation] = sign * random.NormFloat64()
	}
	// The covariates become intercepts + lags·covariates + factor·draws.
	for equation, value := range w.process.Intercepts {
		lags := w.process.Lags[equation]
		factor := w.factor[equation]
		for j, last := range w.Covariates {
			value += lags[j]*last + factor[j]*w.draws[j]
		}
		w.next[equation] = value
	}
	w.Covariates, w.next = w.next, w.Covariates
	w.DrawShocks(random, sign)
}

// DrawShocks draws new shocks and leaves the covariates as they are.
func (w *Weather) DrawShocks(random *rand.Rand, sign float64) {
	for seat := range w.Private {
		w.Efficiency[seat] = sign * random.NormFloat64()
		w.Private[seat] = sign * random.NormFloat64()
	}
}
