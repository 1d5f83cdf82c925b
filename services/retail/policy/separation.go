package policy

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/services/retail/inference"
)

// Under perfect separation, some terms predict some actions without error, and the likelihood has no maximum. A single
// term that does so is found before the search. A combination of terms shows only when the search's information runs out.

const (
	// The information has run out if its least eigenvalue is below noInformation, or below roundingShare of its greatest.
	noInformation = 1e-9
	roundingShare = 1e-13
	// An error names up to maxTermsNamed terms. They are those that move the index by more than leastBlame along the
	// directions whose information is below littleInformation.
	maxTermsNamed     = 12
	leastBlame        = 1e-3
	littleInformation = 1e-6
)

// checkSeparation refuses a single term, or a firm's effect, that sorts the actions without error.
func (p *problem) checkSeparation() error {
	// A term can separate the actions alone only if the cutoffs are free to move with its coefficient.
	if p.centred {
		if err := p.checkTermsSeparate(); err != nil {
			return err
		}
	}
	if p.estimatesFirmEffects() {
		return p.checkFirmsSeparate()
	}
	return nil
}

func (p *problem) checkTermsSeparate() error {
	for _, g := range p.groups {
		for k, column := range columns(p.allTerms(), g.rows) {
			if slices.Contains(g.free, k) && p.sorts(g, column) {
				return inference.Flawed("covariates", "perfect separation: on one side of some value of %s, some actions never occur, "+
					"so the likelihood has no maximum. Leave it out, merge rare actions or pool the firms", g.terms[k].Label())
			}
		}
	}
	return nil
}

func (p *problem) checkFirmsSeparate() error {
	seen := make([]bounds, len(p.firms))
	for _, o := range p.groups[0].rows {
		seen[o.Firm].add(p.stepOf(o))
	}
	for k, name := range p.panel.Firms {
		_, fixed := p.fixedValue(processNames[firmEffect], name)
		if seen[k].pull() != noPull && !fixed {
			return inference.Flawed("efficiency.firm_effects",
				"perfect separation: %q always takes the lowest action, or always the highest, so its effect is infinite. "+
					"Turn firm effects off, or set by_firm", name)
		}
	}
	return nil
}

// sorts reports whether a column varies, and cutoffs can be placed on the column or on its negative so that each of a
// group's rows lies between its own two cutoffs.
func (p *problem) sorts(g *group, column []float64) bool {
	return varies(column) && (p.sortsWithSign(g, column, 1) || p.sortsWithSign(g, column, -1))
}

func (p *problem) sortsWithSign(g *group, column []float64, sign float64) bool {
	// Each cutoff must be at least the values of the rows below it, and at most the values of the rows above it.
	least := slices.Repeat([]float64{math.Inf(-1)}, g.cutoffs())
	most := slices.Repeat([]float64{math.Inf(1)}, g.cutoffs())
	for i, o := range g.rows {
		s := p.stepOf(o)
		if s.upper != none {
			least[s.upper] = max(least[s.upper], sign*column[i])
		}
		if s.lower != none {
			most[s.lower] = min(most[s.lower], sign*column[i])
		}
	}
	// The cutoffs must also rise, so each is placed as low as it can go.
	cutoff := math.Inf(-1)
	for j := range least {
		cutoff = max(cutoff, least[j])
		if cutoff > most[j] {
			return false
		}
	}
	return true
}

// informationVanishes reports whether the information has run out in some direction. In a probit whose terms are not
// collinear, that happens only as observations come to be predicted without error.
func (c *curvature) informationVanishes() bool {
	if len(c.eigenvalues) == 0 {
		return false
	}
	return c.eigenvalues[0] < max(noInformation, roundingShare*floats.Max(c.eigenvalues))
}

// explainSeparation returns an error that names the terms of the directions in which the information has run out.
func (p *problem) explainSeparation(c *curvature) error {
	spent := 1
	for spent < len(c.eigenvalues) && c.eigenvalues[spent] < littleInformation {
		spent++
	}
	var labels []string
	for _, g := range p.groups {
		blames := make([]float64, len(g.free))
		for _, direction := range c.directions[:spent] {
			for j, change := range g.termsIn(p.natural(direction)) {
				blames[j] += math.Abs(change) * g.spreads[j]
			}
		}
		for j, blame := range blames {
			if blame > leastBlame {
				labels = append(labels, g.terms[g.free[j]].Label())
			}
		}
	}
	if labels == nil {
		return inference.Flawed("actions",
			"perfect separation: a cutoff or the exit barrier has no finite estimate; merge rare actions, or turn entry_and_exit off")
	}
	labels = labels[:min(len(labels), maxTermsNamed)]
	return inference.Flawed("covariates", "perfect separation: a combination of %s predicts some actions without error, "+
		"so the likelihood has no maximum. Leave one out, merge rare actions or pool the firms", strings.Join(labels, ", "))
}
