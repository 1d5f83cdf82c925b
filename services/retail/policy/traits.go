package policy

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/panel"
	"github.com/mergerlab/mergerlab/shared/regression"
)

// A market's random effect is η = traits·γ + τ·u, with u standard normal. The traits are the market's mean of each
// covariate that moves, as Mundlak has it, and its first stores, as Wooldridge has it, so that the effect need not be
// independent of them. This file chooses the traits and adds γ and τ to θ. random.go integrates u out.

const (
	// These are the bounds and the starting value of τ.
	minEffectSD   = 0.001
	maxEffectSD   = 5
	startEffectSD = 0.1
	// marketsPerTrait is the number of markets that each trait needs. The effects' mean needs as many again.
	marketsPerTrait = 4
)

// trait is a market's mean of a covariate, less a centre. If covariate is none, the mean is that of the firms' first
// counts of stores.
type trait struct {
	covariate int
	centre    float64
}

// of returns the trait's value in a market, which is NaN if the market has no observations.
func (t trait) of(market panel.Market) float64 {
	var sum, count float64
	for _, s := range market.Series {
		if t.covariate == none {
			if slices.ContainsFunc(s.Cells, func(c panel.Cell) bool { return c.Usable }) {
				sum += s.Cells[0].Stores
				count++
			}
			continue
		}
		for _, c := range s.Cells {
			if c.Usable {
				sum += c.Covariates[t.covariate]
				count++
			}
		}
	}
	return sum/count - t.centre
}

// name returns the name of the trait's coefficient.
func (t trait) name(covariates []string) string {
	if t.covariate == none {
		return "market_effect_of_first_stores"
	}
	return "market_effect_of_mean_" + covariates[t.covariate]
}

// traitColumn returns a trait's value in each market that is in the likelihood.
func (p *problem) traitColumn(t trait) (column []float64) {
	for m, market := range p.markets {
		if market.informs {
			column = append(column, t.of(p.panel.Markets[m]))
		}
	}
	return column
}

// chooseTraits returns the traits that differ between markets and are not collinear, as far as there are markets enough
// for them. The result is never nil.
func (p *problem) chooseTraits() []trait {
	candidates := []trait{{covariate: none}}
	for k, variation := range p.panel.Variations() {
		if variation.OverTime {
			candidates = append(candidates, trait{covariate: k})
		}
	}
	var basis regression.Basis
	chosen := []trait{}
	for _, t := range candidates {
		column := p.traitColumn(t)
		// The markets must do for the traits so far, this trait and the mean.
		if len(column) < marketsPerTrait*(len(chosen)+2) {
			break
		}
		if _, added := basis.Add(regression.Demean(column, nil)); added {
			t.centre = stat.Mean(column, nil)
			chosen = append(chosen, t)
		}
	}
	return chosen
}

// addRandomEffects adds γ and then τ to θ, and gives each market its traits.
func (p *problem) addRandomEffects() {
	if p.traits == nil {
		p.traits = p.chooseTraits()
	}
	p.firstTrait = len(p.initial)
	for _, t := range p.traits {
		at := p.add(inference.New(t.name(p.panel.Covariates), "", 0))
		if column := p.traitColumn(t); floats.Norm(column, 2) > 0 {
			p.coordinates[at].unit = unitOf(column)
		}
	}
	at := p.add(inference.New("market_effect_sd", "", startEffectSD))
	sd := &p.coordinates[at]
	sd.lowest, sd.highest = minEffectSD, maxEffectSD
	sd.Highest = math.Inf(1)

	for m := range p.markets {
		market := &p.markets[m]
		market.eventful = market.unusualActions() >= eventful
		market.traits = make([]float64, len(p.traits))
		if !market.informs {
			continue
		}
		for j, t := range p.traits {
			market.traits[j] = t.of(p.panel.Markets[m])
		}
	}
}
