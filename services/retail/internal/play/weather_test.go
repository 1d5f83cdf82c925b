package play_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/mergerlab/mergerlab/internal/numtest"
	"github.com/mergerlab/mergerlab/services/retail/internal/play"
	"github.com/mergerlab/mergerlab/services/retail/model"
)

// movingWeather moves the third and the first of three covariates. The factor is the Cholesky factor of the covariance
// [[4, 2], [2, 10]].
func movingWeather(seats int) *play.Weather {
	process := &model.Autoregression{
		Covariates: []int{2, 0},
		Intercepts: []float64{1, -1},
		Lags:       [][]float64{{0.5, 0.1}, {0, 0.9}},
	}
	return play.NewWeather(process, [][]float64{{2, 0}, {1, 3}}, seats)
}

// From the covariates (10, 20, 30), the next means are 1 + 0.5·30 + 0.1·10 = 17 and −1 + 0.9·10 = 8.
var (
	firstCovariates = []float64{10, 20, 30}
	nextMeans       = []float64{17, 8}
)

func TestAntitheticWeatherMirrorsTheDrawsAboutTheMean(t *testing.T) {
	next := func(sign float64) *play.Weather {
		w := movingWeather(2)
		w.Reset(firstCovariates)
		w.Next(rand.New(rand.NewPCG(1, 2)), sign)
		return w
	}
	up, down := next(1), next(-1)
	for equation, mean := range nextMeans {
		numtest.Near(t, "the pair's mean covariate", (up.Covariates[equation]+down.Covariates[equation])/2, mean, 1e-12)
	}
	for seat := range 2 {
		numtest.Near(t, "ε", down.Efficiency[seat], -up.Efficiency[seat], 0)
		numtest.Near(t, "ν", down.Private[seat], -up.Private[seat], 0)
	}
}

// Seeded results depend on this order: the covariates' draws, and then ε and ν for each seat in turn.
func TestWeatherTakesItsDrawsInAFixedOrder(t *testing.T) {
	w := movingWeather(2)
	w.Reset(firstCovariates)
	w.Next(rand.New(rand.NewPCG(3, 4)), 1)

	twin := rand.New(rand.NewPCG(3, 4))
	first := twin.NormFloat64()
	second := twin.NormFloat64()
	numtest.Near(t, "the first covariate", w.Covariates[0], nextMeans[0]+2*first, 1e-12)
	numtest.Near(t, "the second covariate", w.Covariates[1], nextMeans[1]+first+3*second, 1e-12)
	for seat := range 2 {
		numtest.Near(t, "ε", w.Efficiency[seat], twin.NormFloat64(), 0)
		numtest.Near(t, "ν", w.Private[seat], twin.NormFloat64(), 0)
	}

	before := w.Covariates[0]
	w.DrawShocks(twin, 1)
	numtest.Near(t, "a covariate after new shocks alone", w.Covariates[0], before, 0)
}

// The second covariate is an AR(1) of its own, with the mean −1/(1 − 0.9) and the variance 10/(1 − 0.9²).
func TestACovariateHasItsStationaryMoments(t *testing.T) {
	const periods = 100_000
	w := movingWeather(0)
	w.Reset([]float64{-10, 0, 0})
	random := rand.New(rand.NewPCG(5, 6))
	values := make([]float64, periods)
	for k := range values {
		w.Next(random, 1)
		values[k] = w.Covariates[1]
	}
	mean, variance := stat.MeanVariance(values, nil)

	// The tolerances are four of the asymptotic standard errors of an AR(1)'s mean and variance.
	const wantVariance = 10 / (1 - 0.81)
	numtest.Near(t, "mean", mean, -10, 4*math.Sqrt(wantVariance*(1+0.9)/(1-0.9)/periods))
	numtest.Near(t, "variance", variance, wantVariance, 4*wantVariance*math.Sqrt(2*(1+0.81)/(1-0.81)/periods))
}
