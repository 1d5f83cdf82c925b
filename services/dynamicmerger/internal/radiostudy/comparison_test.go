package radiostudy_test

import (
	"testing"

	"github.com/mergerlab/mergerlab/internal/numtest"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiostudy"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

func near(t *testing.T, what string, got, want float64) {
	t.Helper()
	numtest.Near(t, what, got, want, 1e-12)
}

func totalSurplus(value float64) radio.Outcome {
	return radio.Outcome{radio.TotalSurplus: value}
}

func TestASmallerLossIsARise(t *testing.T) {
	base := &radio.Forecast{Points: []radio.Estimate{{Mean: totalSurplus(-4)}}}
	after := &radio.Forecast{Points: []radio.Estimate{{Mean: totalSurplus(-3)}}}
	near(t, "the change from −4 to −3", radiostudy.Compare(after, base).Changes(0)[radio.TotalSurplus], 0.25)
}

func TestIndependentMarketsAddTheirMeansAndTheirVariances(t *testing.T) {
	market := func(base, difference, standardError float64) radiostudy.Comparison {
		return radiostudy.Comparison{
			Base:       []radio.Estimate{{Mean: totalSurplus(base)}},
			Difference: []radio.Estimate{{Mean: totalSurplus(difference), StandardError: totalSurplus(standardError)}},
		}
	}
	sum := radiostudy.Sum([]radiostudy.Comparison{market(10, 5, 3), market(30, -1, 4)}, 1)
	near(t, "the change, (5 − 1)/(10 + 30)", sum.Changes(0)[radio.TotalSurplus], 0.1)
	near(t, "the standard error, √(3² + 4²)", sum.Difference[0].StandardError[radio.TotalSurplus], 5)
}
