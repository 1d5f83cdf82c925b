package summary

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/mergerlab/mergerlab/internal/quantile"
	"github.com/mergerlab/mergerlab/services/auction/strategy"
)

// Outcome is a payout-unique equilibrium, or the result of truthful bidding, with its totals over the stations that count.
type Outcome struct {
	*strategy.Group
	Payout float64
	Sold   int
}

func newOutcome(group *strategy.Group, counts func(station int) bool) Outcome {
	outcome := Outcome{Group: group}
	for _, sale := range group.Sales {
		if counts(sale.Station) {
			outcome.Payout += sale.Payout
			outcome.Sold++
		}
	}
	return outcome
}

// Payouts sets the payout under truthful bidding beside the payouts in equilibrium. Equilibria with the same outcome
// count once in the mean and the median.
type Payouts struct {
	Truthful               float64
	Mean, Min, Median, Max float64
}

// Change returns the relative change from the truthful payout to the mean payout in equilibrium.
func (p Payouts) Change() float64 { return p.Mean/p.Truthful - 1 }

// Draw summarises the equilibria at one draw of values.
type Draw struct {
	Truthful Outcome
	// Outcomes holds the payout-unique equilibria, from the lowest payout to the highest.
	Outcomes []Outcome
	// Equilibria counts the equilibria of all the outcomes.
	Equilibria int
	// Payouts has only its truthful figure if there is no equilibrium.
	Payouts Payouts
}

// OfDraw summarises a solution, which it does not change.
func OfDraw(solution *strategy.Solution, counts func(station int) bool) Draw {
	d := Draw{Truthful: newOutcome(&solution.Truthful, counts)}
	d.Payouts.Truthful = d.Truthful.Payout
	for k := range solution.Groups {
		d.Outcomes = append(d.Outcomes, newOutcome(&solution.Groups[k], counts))
		d.Equilibria += solution.Groups[k].Count
	}
	if !d.HasEquilibrium() {
		return d
	}

	slices.SortStableFunc(d.Outcomes, func(a, b Outcome) int { return cmp.Compare(a.Payout, b.Payout) })
	payouts := make([]float64, len(d.Outcomes))
	for k, outcome := range d.Outcomes {
		payouts[k] = outcome.Payout
	}
	d.Payouts.Mean = stat.Mean(payouts, nil)
	d.Payouts.Min = payouts[0]
	d.Payouts.Median = quantile.Median(payouts)
	d.Payouts.Max = payouts[len(payouts)-1]
	return d
}

// HasEquilibrium reports whether any pure equilibrium was found.
func (d Draw) HasEquilibrium() bool { return len(d.Outcomes) > 0 }

// Change returns the relative change from the truthful payout to the payout in one outcome.
func (d Draw) Change(outcome Outcome) float64 { return outcome.Payout/d.Truthful.Payout - 1 }

// Gain returns what an owner earns in one outcome beyond its profit under truthful bidding.
func (d Draw) Gain(outcome Outcome, owner int) float64 {
	return outcome.Profits[owner] - d.Truthful.Profits[owner]
}

// Gains holds an owner's profit under truthful bidding, and its mean, least and greatest gain over a draw's outcomes.
type Gains struct {
	TruthfulProfit float64
	Mean, Min, Max float64
}

// Average summarises several draws of values.
//
// It covers the draws that have an equilibrium, so that the truthful and the strategic figures are of the same draws. If
// no draw has an equilibrium, it covers them all and has only its truthful figures.
type Average struct {
	// Solved counts the draws that have an equilibrium.
	Solved int
	// Payouts holds the mean of each figure over the draws, and Deviations its standard deviation, which needs two draws.
	Payouts, Deviations Payouts
	// Owners holds the mean of each owner's figures over the draws.
	Owners []Gains
}

// OverDraws averages the summaries of one game at one or more draws.
func OverDraws(draws []Draw) Average {
	covered := slices.DeleteFunc(slices.Clone(draws), func(d Draw) bool { return !d.HasEquilibrium() })
	a := Average{Solved: len(covered)}
	if a.Solved == 0 {
		covered = draws
	}

	across := func(figure func(Payouts) float64) (mean, deviation float64) {
		figures := make([]float64, len(covered))
		for n, d := range covered {
			figures[n] = figure(d.Payouts)
		}
		return stat.MeanStdDev(figures, nil)
	}
	a.Payouts.Truthful, a.Deviations.Truthful = across(func(p Payouts) float64 { return p.Truthful })
	a.Payouts.Mean, a.Deviations.Mean = across(func(p Payouts) float64 { return p.Mean })
	a.Payouts.Min, a.Deviations.Min = across(func(p Payouts) float64 { return p.Min })
	a.Payouts.Median, a.Deviations.Median = across(func(p Payouts) float64 { return p.Median })
	a.Payouts.Max, a.Deviations.Max = across(func(p Payouts) float64 { return p.Max })

	a.Owners = make([]Gains, len(draws[0].Truthful.Profits))
	for owner := range a.Owners {
		a.Owners[owner] = averageGains(covered, owner)
	}
	return a
}

func averageGains(draws []Draw, owner int) Gains {
	var total Gains
	for _, d := range draws {
		total.TruthfulProfit += d.Truthful.Profits[owner]
		if !d.HasEquilibrium() {
			continue
		}
		gains := make([]float64, len(d.Outcomes))
		for k, outcome := range d.Outcomes {
			gains[k] = d.Gain(outcome, owner)
		}
		total.Mean += stat.Mean(gains, nil)
		total.Min += floats.Min(gains)
		total.Max += floats.Max(gains)
	}
	n := float64(len(draws))
	return Gains{
		TruthfulProfit: total.TruthfulProfit / n,
		Mean:           total.Mean / n,
		Min:            total.Min / n,
		Max:            total.Max / n,
	}
}
