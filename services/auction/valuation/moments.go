package valuation

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/shared/leastsquares"
	"github.com/mergerlab/mergerlab/shared/parallel"
	"github.com/mergerlab/mergerlab/shared/progress"
)

// tally writes a moment as a weighted sum over a group's members:
//
//	Σ (revenue·α + otherRevenue·other revenue + fixedCost·fixed cost) + epsilon·σ
//
// A quartile is such a sum too, as long as the members keep their order in each draw. So a tally gives both the moment
// and its derivatives.
type tally struct {
	// These hold a weight for each member. They are nil for a moment that was not worked out.
	revenue, otherRevenue, fixedCost []float64
	epsilon                          float64
}

// tallies returns a group's tally for each kind of moment. A mean is exact, and a quartile is averaged over the draws.
func (s *simulator) tallies(group *Group, all []parts, sigma float64, withQuartiles bool) (byKind [Kinds]tally) {
	n := len(group.Members)
	none := make([]float64, n)
	even := slices.Repeat([]float64{1 / float64(n)}, n)
	revenues := make([]float64, n)
	for member, station := range group.Members {
		revenues[member] = s.Revenues[station].Amount / float64(n)
	}
	byKind[CashFlowMean] = tally{revenue: revenues, otherRevenue: even, fixedCost: scaled(-1, even)}
	byKind[OtherRevenueMean] = tally{revenue: none, otherRevenue: even, fixedCost: none}
	byKind[FixedCostMean] = tally{revenue: none, otherRevenue: none, fixedCost: even}
	if withQuartiles && group.hasQuartile() {
		s.tallyQuartiles(byKind[FirstQuartile:ThirdQuartile+1], group.Members, all, sigma)
	}
	return byKind
}

// tallyQuartiles fills in the tallies of the three quartiles. In each draw, a quartile puts its weight on the two members
// between which it lies.
func (s *simulator) tallyQuartiles(tallies []tally, members []int, all []parts, sigma float64) {
	n := len(members)
	for q := range tallies {
		tallies[q] = tally{revenue: make([]float64, n), otherRevenue: make([]float64, n)}
	}
	draws := float64(s.Draws)
	list := make([]ranked, n)
	for _, shocks := range s.shocks {
		listCashFlows(list, members, all, sigma, shocks)
		for q, quartile := range quartiles(list) {
			low, high := quartile.low.member, quartile.high.member
			tallies[q].add(low, (1-quartile.part)/draws, shocks[members[low]])
			tallies[q].add(high, quartile.part/draws, shocks[members[high]])
		}
	}
	// Fixed cost enters cash flow as other revenue does, but with the opposite sign.
	for q := range tallies {
		tallies[q].fixedCost = scaled(-1, tallies[q].otherRevenue)
	}
}

// add puts some weight on a member's cash flow in one draw. It leaves the weight of fixed cost to its caller.
func (t *tally) add(member int32, weight float64, shock shock) {
	t.revenue[member] += weight * float64(shock.revenue)
	t.otherRevenue[member] += weight
	t.epsilon += weight * float64(shock.epsilon)
}

// predict returns a moment from its tally, and puts its derivative with respect to each parameter in slopes. The model
// uses the size of σ, so a search may cross 0.
func (s *simulator) predict(t *tally, members []int, all []parts, sigma float64, slopes []float64) float64 {
	clear(slopes)
	slopes[s.sigma] = math.Copysign(1, sigma) * t.epsilon
	moment := math.Abs(sigma) * t.epsilon
	for member, station := range members {
		p := &all[station]
		otherRevenue := t.otherRevenue[member] * p.otherRevenue
		fixedCost := t.fixedCost[member] * p.fixedCost
		moment += t.revenue[member]*p.share + otherRevenue + fixedCost

		// These are the moment's derivatives with respect to the station's three indices.
		byIndex := [3]float64{RetainedShare: t.revenue[member], OtherRevenue: otherRevenue, FixedCost: fixedCost}
		for k, slope := range byIndex {
			if slope != 0 {
				e := s.equations[k]
				floats.AddScaled(e.part(slopes), slope, e.rows[station])
			}
		}
	}
	return moment
}

// gaps returns the predicted moments less the observed, over a unit, and their Jacobian by parameter and moment. Without
// quartiles, the gaps of the quartiles are 0.
func (s *simulator) gaps(
	ctx context.Context, x []float64, unit float64, withQuartiles bool,
) (gaps []float64, jacobian [][]float64, err error) {
	all, defined := s.parts(x)
	if !defined {
		return nil, nil, leastsquares.ErrUndefined
	}
	sigma := x[s.sigma]
	gaps = make([]float64, len(s.moments))
	jacobian = make([][]float64, s.size)
	for k := range jacobian {
		jacobian[k] = make([]float64, len(s.moments))
	}

	// A search evaluates the gaps many times, so this loop reports no progress.
	quiet := progress.WithListener(ctx, nil)
	err = parallel.For(quiet, "", len(s.Groups), func(_ context.Context, g int) error {
		group := &s.Groups[g]
		tallies := s.tallies(group, all, math.Abs(sigma), withQuartiles)
		slopes := make([]float64, s.size)
		from, to := s.momentsOf(g)
		for n := from; n < to; n++ {
			t := &tallies[s.moments[n].Kind]
			if t.revenue == nil {
				continue
			}
			predicted := s.predict(t, group.Members, all, sigma, slopes)
			gaps[n] = (predicted - s.moments[n].Observed) / unit
			for k, slope := range slopes {
				jacobian[k][n] = slope / unit
			}
		}
		return nil
	})
	return gaps, jacobian, err
}
