package play_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mergerlab/mergerlab/internal/numtest"
	"github.com/mergerlab/mergerlab/services/retail/internal/play"
	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/services/retail/term"
)

// Unless a test says otherwise, its numbers are worked by hand from the equations of package model.

// stillWeather has no covariates, and shocks of 0 until a test sets or draws them.
func stillWeather(seats int) *play.Weather {
	return play.NewWeather(&model.Autoregression{}, nil, seats)
}

// newFirm closes two stores if index + Z + ν is below −1, and opens one if that sum is above 1.
func newFirm(index ...term.Coefficient) *model.Firm {
	return &model.Firm{Actions: []int{-2, 0, 1}, Cutoffs: []float64{-1, 1}, Index: index}
}

func times(value float64, variables ...term.Variable) term.Coefficient {
	return term.Coefficient{Term: term.Of(variables...), Value: value}
}

// newMarket seats a copy of a firm for each count of stores.
func newMarket(firm *model.Firm, stores ...int) (market play.Market) {
	for seat, n := range stores {
		market = append(market, play.NewPlayer(firm, model.Chain{Stores: n}, 0, seat))
	}
	return market
}

func TestEfficiencyStartsAndThenFollowsItsProcess(t *testing.T) {
	firm := newFirm()
	firm.Efficiency = &model.Efficiency{
		FirmEffect:    0.1,
		Retention:     0.6,
		SizeSpillover: 0.05,
		ShockSD:       0.4,
		StartShift:    1,
		StartSlope:    0.25,
	}
	const marketEffect, seat = 0.2, 1
	market := play.Market{play.NewPlayer(firm, model.Chain{Stores: 2}, marketEffect, seat)}
	player := &market[0]
	player.Start = firm.Efficiency
	w := stillWeather(2)
	w.Efficiency[seat] = 2

	// The long-run level is (0.1 + 0.2 + 0.05·2)/(1 − 0.6) = 1, and the stationary spread is 0.4/√(1 − 0.6²) = 0.5.
	market.Drift(w)
	numtest.Near(t, "the first Z", player.Efficiency, 1+1+0.25*2+0.5*2, 1e-12)
	market.Drift(w)
	numtest.Near(t, "the second Z", player.Efficiency, 0.1+0.2+0.6*3.5+0.05*2+0.4*2, 1e-12)

	player.Become(newFirm())
	market.Drift(w)
	numtest.Near(t, "Z with no process", player.Efficiency, 0, 0)
}

func TestDriftReplacesOnlyTheMovingCovariates(t *testing.T) {
	market := play.Market{play.NewPlayer(newFirm(), model.Chain{Covariates: []float64{1, 2, 3}}, 0, 0)}
	w := movingWeather(1)
	w.Reset([]float64{10, 20, 30})
	market.Drift(w)
	for k, want := range []float64{10, 2, 30} {
		numtest.Near(t, fmt.Sprint("covariate ", k), market[0].Values.Covariates()[k], want, 0)
	}
}

// Each firm enters only if its rival has no stores. If the firms moved in turn, the second would stay out.
func TestFirmsMoveAtOnce(t *testing.T) {
	market := newMarket(newFirm(times(-1, term.RivalStores)), 0, 0)
	w := stillWeather(2)
	w.Private[0], w.Private[1] = 1.5, 1.5
	market.Act(w)
	numtest.Near(t, "stores after the first period", market.Total(), 2, 0)
	market.Act(w)
	numtest.Near(t, "stores after the second period", market.Total(), 2, 0)
}

func TestNoFirmClosesMoreStoresThanItHas(t *testing.T) {
	market := newMarket(newFirm(), 1, 5)
	w := stillWeather(2)
	w.Private[0], w.Private[1] = -3, -3
	market.Act(w)
	numtest.Near(t, "the small firm's stores", market[0].Stores, 0, 0)
	numtest.Near(t, "the large firm's stores", market[1].Stores, 3, 0)

	market[1].Take(2)
	numtest.Near(t, "stores after opening one instead", market[1].Stores, 6, 0)
}

// The index is log(1 + 2 stores) = 1.099, which is above the upper cutoff only if the logarithm is worked out.
func TestAPlayerThatBecomesAnotherFirmGetsItsLogarithms(t *testing.T) {
	market := newMarket(newFirm(), 2)
	market[0].Become(newFirm(times(1, term.LogOwnStores)))
	market.Act(stillWeather(1))
	numtest.Near(t, "stores", market[0].Stores, 3, 0)
}

// The shares are those of an ordered probit. Z is a fresh normal shock in each period, so Z + ν has a variance of 1 + 0.75².
func TestActionsOccurAtTheOrderedProbitsRates(t *testing.T) {
	const trials = 40_000
	firm := newFirm(times(0.2, term.OwnStores), times(-0.1, term.RivalStores))
	firm.Efficiency = &model.Efficiency{ShockSD: 0.75}
	start := newMarket(firm, 4, 5)
	market := make(play.Market, len(start))
	w := stillWeather(2)
	random := rand.New(rand.NewPCG(7, 8))
	shares := map[float64]float64{}
	for range trials {
		copy(market, start)
		w.Next(random, 1)
		market.Drift(w)
		market.Act(w)
		shares[market[0].Stores-market[0].Before] += 1.0 / trials
	}

	latent := distuv.Normal{Mu: 0.2*4 - 0.1*5, Sigma: 1.25}
	// No share has a standard deviation above 0.5.
	tolerance := 4 * 0.5 / math.Sqrt(trials)
	numtest.Near(t, "the share that closes", shares[-2], latent.CDF(-1), tolerance)
	numtest.Near(t, "the share that opens", shares[1], latent.Survival(1), tolerance)
}

func TestPayoffsSeeTheStoresAfterTheActions(t *testing.T) {
	firm := newFirm()
	firm.Revenue = &model.Revenue{Mean: []term.Coefficient{
		times(100, term.One),
		times(10, term.Stores),
		times(-1, term.Stores, term.Rivals),
	}}
	// The first firm opens a store, the second closes two, and the third leaves.
	market := newMarket(firm, 3, 7, 2)
	w := stillWeather(3)
	copy(w.Private, []float64{2, -2, -2})
	market.Act(w)
	for seat, want := range []float64{100 + 10*4 - 4*5, 100 + 10*5 - 5*4, 0} {
		market[seat].Settle(market.Total(), w)
		numtest.Near(t, fmt.Sprint("revenue in seat ", seat), market[seat].Revenue(), want, 1e-12)
	}
	numtest.Near(t, "stores opened", term.Of(term.Opened).At(market[0].Values), 1, 0)
	numtest.Near(t, "stores closed", term.Of(term.Closed).At(market[1].Values), 2, 0)
}

func TestAPeriodAllocatesNothing(t *testing.T) {
	market := newMarket(newFirm(times(-0.1, term.LogRivalStores)), 3, 7)
	w := movingWeather(2)
	random := rand.New(rand.NewPCG(9, 10))
	allocations := testing.AllocsPerRun(100, func() {
		w.Next(random, 1)
		market.Drift(w)
		market.Act(w)
		market[0].Settle(market.Total(), w)
	})
	numtest.Near(t, "allocations", allocations, 0, 0)
}
