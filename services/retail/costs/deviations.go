package costs

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/internal/stream"
	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/services/retail/panel"
	"github.com/mergerlab/mergerlab/services/retail/term"
)

// deviation is a cutoff in an observed state. It gives two inequalities, one for each way to move it.
type deviation struct {
	panel.Observation
	cutoff int
	// shock is the private shock at which the firm is on the cutoff.
	shock float64
}

// draw samples the cutoffs of some firms in proportion to the density of the shock at each, since that
// is how many firms a small move would affect. The sample is systematic, so it spreads over the panel.
func (s *simulator) draw(firms []model.Firm, group int) []deviation {
	each := func(visit func(d deviation, weight float64)) {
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
				if shock := f.Cutoff(j, o.Before.Stores) - index; o.Before.Stores+float64(f.Actions[j+1]) > 0 {
					visit(deviation{o, j, shock}, math.Exp(-shock*shock/2))
				}
			}
		}
	}
	total := 0.0
	each(func(_ deviation, weight float64) { total += weight })
	// One draw falls in each of these equal parts of the total weight.
	count, random := (s.Inequalities+1)/2, stream.New(s.Seed, stream.Inequalities, group)
	deviations, reached, next := make([]deviation, 0, count), 0.0, random.Float64()
	each(func(d deviation, weight float64) {
		for reached += weight / total * float64(count); next < reached && len(deviations) < count; next = float64(len(deviations)) + random.Float64() {
			deviations = append(deviations, d)
		}
	})
	return deviations
}

// incompleteMarkets marks those in which some firm has no value at all for a covariate.
func incompleteMarkets(data *panel.Panel, variations []panel.Variation) []bool {
	incomplete := make([]bool, len(data.Markets))
	for m, market := range data.Markets {
		for k, s := range market.Series {
			incomplete[m] = incomplete[m] || floats.HasNaN(market.Nearest(k, s.Last(), variations))
		}
	}
	return incomplete
}

// chains returns the firms of a deviation's market as its period's actions are about to be taken, and
// the position of the one that deviates. Z is that period's, at its smoothed mean.
func (s *simulator) chains(d deviation) (chains []model.Chain, deviant int) {
	market := s.Panel.Markets[d.Market]
	for k, series := range market.Series {
		if series.At(d.Period-1) == nil {
			continue
		}
		if k == d.Series {
			deviant = len(chains)
		}
		track := s.Tracks[d.Market][k]
		chains = append(chains, model.Chain{
			Firm: s.Panel.Firms[series.Firm], Stores: int(series.At(d.Period - 1).Stores),
			Efficiency: track[min(d.Period-series.First, len(track)-1)].Smoothed.Mean, Covariates: market.Nearest(k, d.Period, s.variations),
		})
	}
	return chains, deviant
}
