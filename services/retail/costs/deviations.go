package costs

import (
	"iter"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/internal/stream"
	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/services/retail/panel"
	"github.com/mergerlab/mergerlab/services/retail/term"
)

// deviation is a cutoff in an observed state. It gives two inequalities, one for each way to move the cutoff.
type deviation struct {
	panel.Observation
	cutoff int
	// shock is the private shock at which the firm is on the cutoff.
	shock float64
}

// weight is in proportion to the density of the shock at the cutoff, which says how many firms a small move would affect.
func (d deviation) weight() float64 { return math.Exp(-d.shock * d.shock / 2) }

// draw samples the deviations of some firms in proportion to their weights. The group's number chooses the random numbers.
func (s *simulator) draw(firms []model.Firm, group int) []deviation {
	total := 0.0
	for d := range s.candidates(firms) {
		total += d.weight()
	}

	// The weights are laid end to end and scaled to a length of count. One draw falls in each unit of that length, so the
	// sample spreads over the panel.
	count := (s.Inequalities + 1) / 2
	deviations := make([]deviation, 0, count)
	random := stream.New(s.Seed, stream.Inequalities, group)
	nextDraw := random.Float64()
	reached := 0.0
	for d := range s.candidates(firms) {
		reached += d.weight() / total * float64(count)
		for nextDraw < reached && len(deviations) < count {
			deviations = append(deviations, d)
			nextDraw = float64(len(deviations)) + random.Float64()
		}
	}
	return deviations
}

// candidates yields each cutoff of some firms in each of their observed states, with Z at its smoothed mean.
func (s *simulator) candidates(firms []model.Firm) iter.Seq[deviation] {
	return func(yield func(deviation) bool) {
		values := term.NewValues()
		for o := range s.Panel.Observations() {
			f := model.Find(firms, s.Panel.Firms[o.Firm])
			if f == nil || s.incomplete[o.Market] {
				continue
			}
			o.Fill(values)
			index := term.Sum(f.Index, values) + s.Tracks[o.Market][o.Series][o.Step].Smoothed.Mean
			for j := range f.Cutoffs {
				// Two actions that both leave no stores are the same.
				if o.Before.Stores+float64(f.Actions[j+1]) <= 0 {
					continue
				}
				d := deviation{Observation: o, cutoff: j, shock: f.Cutoff(j, o.Before.Stores) - index}
				if !yield(d) {
					return
				}
			}
		}
	}
}

// incompleteMarkets marks the markets in which some firm has no value at all for some covariate.
func incompleteMarkets(data *panel.Panel, variations []panel.Variation) []bool {
	incomplete := make([]bool, len(data.Markets))
	for m, market := range data.Markets {
		for k, s := range market.Series {
			if covariates := market.Nearest(k, s.Last(), variations); floats.HasNaN(covariates) {
				incomplete[m] = true
				break
			}
		}
	}
	return incomplete
}

// chains returns the firms of a deviation's market as the period's actions are about to be taken, and the position of the
// firm that deviates. Z is that period's, at its smoothed mean.
func (s *simulator) chains(d deviation) (chains []model.Chain, deviant int) {
	market := s.Panel.Markets[d.Market]
	for k, series := range market.Series {
		before := series.At(d.Period - 1)
		if before == nil {
			continue
		}
		if k == d.Series {
			deviant = len(chains)
		}
		// A rival whose rows end in the period before keeps its last Z.
		track := s.Tracks[d.Market][k]
		cell := min(d.Period-series.First, len(track)-1)
		chains = append(chains, model.Chain{
			Firm:       s.Panel.Firms[series.Firm],
			Stores:     int(before.Stores),
			Efficiency: track[cell].Smoothed.Mean,
			Covariates: market.Nearest(k, d.Period, s.variations),
		})
	}
	return chains, deviant
}
