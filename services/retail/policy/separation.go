package policy

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/services/retail/inference"
)

const separationRemedy = "so the likelihood has no maximum. Leave it out, merge rare actions or pool the firms"

// checkSeparation refuses a single term, or a firm's effect, that sorts the actions without error.
func (p *problem) checkSeparation() error {
	for _, g := range p.groups {
		if !p.centred {
			break
		}
		for j, column := range columns(p.allTerms(), g.rows) {
			if slices.Contains(g.free, j) && p.sorts(g, column) {
				return inference.Flawed("covariates", "perfect separation: on one side of some value of %s, some actions never occur, %s", g.terms[j].Label(), separationRemedy)
			}
		}
	}
	if p.ByFirm || p.Efficiency == nil || !p.Efficiency.FirmEffects {
		return nil
	}
	below, above := make([]bool, len(p.firms)), make([]bool, len(p.firms))
	for _, o := range p.groups[0].rows {
		below[o.Firm], above[o.Firm] = below[o.Firm] || p.stepOf(o).lower != none, above[o.Firm] || p.stepOf(o).upper != none
	}
	for k, name := range p.panel.Firms {
		if below[k] != above[k] && inference.Lookup(p.Fixed, processNames[firmEffect], name) < 0 {
			return inference.Flawed("efficiency.firm_effects", "perfect separation: %q always takes the lowest action, or always the highest, so its effect is infinite. Turn firm effects off, or set by_firm", name)
		}
	}
	return nil
}

// sorts reports whether a column varies, and cutoffs can be placed on it, or on its negative, with each
// observation between its own.
func (p *problem) sorts(g *group, column []float64) bool {
	return len(column) > 0 && floats.Max(column) > floats.Min(column) && (p.sortsWithSign(g, column, 1) || p.sortsWithSign(g, column, -1))
}

func (p *problem) sortsWithSign(g *group, column []float64, sign float64) bool {
	least, most := slices.Repeat([]float64{math.Inf(-1)}, g.cutoffs()), slices.Repeat([]float64{math.Inf(1)}, g.cutoffs())
	for i, o := range g.rows {
		s := p.stepOf(o)
		if s.upper != none {
			least[s.upper] = max(least[s.upper], sign*column[i])
		}
		if s.lower != none {
			most[s.lower] = min(most[s.lower], sign*column[i])
		}
	}
	floor := math.Inf(-1)
	for j := range least {
		if floor = max(floor, least[j]); floor > most[j] {
			return false
		}
	}
	return true
}

// vanishing reports whether the information has run out in some direction. In a probit whose terms
// are not collinear, that happens only as observations come to be predicted without error.
func vanishing(s *summit) bool {
	return len(s.values) > 0 && s.values[0] < max(1e-9, 1e-13*floats.Max(s.values))
}

// separated names the terms of the directions in which the information has run out.
func (p *problem) separated(s *summit) error {
	var labels []string
	for _, g := range p.groups {
		weights := make([]float64, len(g.free))
		for j := 0; j == 0 || j < len(s.values) && s.values[j] < 1e-6; j++ {
			for k, change := range p.natural(s.directions[j])[g.firstTerm:g.firstCutoff] {
				weights[k] += math.Abs(change) * g.spreads[k]
			}
		}
		for k, weight := range weights {
			if weight > 1e-3 {
				labels = append(labels, g.terms[g.free[k]].Label())
			}
		}
	}
	if labels == nil {
		return inference.Flawed("actions", "perfect separation: a cutoff or the exit barrier has no finite estimate; merge rare actions, or turn entry_and_exit off")
	}
	return inference.Flawed("covariates", "perfect separation: a combination of %s predicts some actions without error, %s",
		strings.Join(labels[:min(len(labels), 12)], ", "), strings.Replace(separationRemedy, "it out", "one out", 1))
}
