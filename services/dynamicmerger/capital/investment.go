package capital

// An augmentation cost that is known for sure is given a range of this part of the cost, so that it has quantiles.
const leastRelativeWidth = 1e-13

// investor solves one firm's investment problem, and holds scratch space for it.
//
// A firm with K units draws K augmentation costs and one greenfield cost, and buys the cheapest
// units first. It picks the number k of new units that maximises W(k) less their cost.
//
// Cut W at the corners of its concave hull. The stretches between corners are decided apart from
// one another, since costs rise from each to the next and average benefits fall. A stretch of one
// unit is bought when its cost is below W(k) − W(k−1). A stretch of greenfield units, which all cost
// the same, is bought when that cost is below the stretch's slope. Both have closed forms. The other
// stretches go to pooled.
type investor struct {
	augmentation, greenfield Uniform
	// width is the range of the augmentation cost, kept above 0.
	width float64
	// atLeast[k] is the probability of buying unit k, and spent[k] the expected outlay on it.
	atLeast, spent []float64
	// corners are those of the whole of W. lumps are those of the greenfield units that end a pooled stretch.
	corners, lumps []int
	// In a pooled stretch, each unit has a benefit on the scale of a uniform draw, and draws at the
	// lattice's points. starts sums the net benefits before one unit, and ends sums them from that unit on.
	benefit      []float64
	draws        []*[latticePoints]float64
	starts, ends []line
}

func newInvestor(m Model) *investor {
	choices := m.MaxCapital + 1
	cost := m.AugmentationCost
	return &investor{
		augmentation: cost,
		greenfield:   m.GreenfieldCost,
		width:        max(cost.High-cost.Low, leastRelativeWidth*cost.High, leastMoney),
		atLeast:      make([]float64, choices),
		spent:        make([]float64, choices),
		benefit:      make([]float64, choices),
		draws:        make([]*[latticePoints]float64, choices),
		starts:       make([]line, choices),
		ends:         make([]line, choices),
	}
}

// choose writes the distribution of k to probability, which is as long as w. It returns
// E max [W(k) − cost] and the expected cost. All three are continuous in w.
func (v *investor) choose(probability, w []float64, capital int) (value, cost float64) {
	// Leave out the last units if they are not worth even their lowest cost.
	last := len(w) - 1
	for last > 0 && w[last]-w[last-1] <= v.cheapest(last, capital) {
		last--
	}

	// Find each unit's chance of being bought, one stretch at a time. A stretch holds the units from+1 to to.
	v.corners = hull(v.corners, w, 0, last)
	clear(v.atLeast[:last+1])
	clear(v.spent[:last+1])
	for c, to := range v.corners[1:] {
		from := v.corners[c]
		slope := (w[to] - w[from]) / float64(to-from)
		switch {
		case slope <= v.cheapest(from+1, capital):
			// The stretch never pays.
		case from >= capital:
			// Every unit is a greenfield unit.
			p, spent := v.greenfield.below(slope)
			v.record(from, to, p, spent)
		case to == from+1 || (to <= capital && slope >= v.augmentation.High):
			// The stretch is one augmented unit, or several that pay at any cost.
			quantile := (slope - v.augmentation.Low) / v.width
			for k := from + 1; k <= to; k++ {
				v.atLeast[k], v.spent[k] = v.augment(k, capital, quantile)
			}
		default:
			v.pooled(w, from, to, capital)
		}
	}

	// Turn the chances of buying at least k units into the chances of buying exactly k.
	clear(probability)
	probability[0] = 1
	value = w[0]
	for k := 1; k <= last; k++ {
		// Quadrature can leave a unit slightly likelier than the unit before it.
		p := min(v.atLeast[k], probability[k-1])
		probability[k-1] -= p
		probability[k] = p

		benefit := w[k] - w[k-1]
		gain := v.atLeast[k]*benefit - v.spent[k]
		value += gain
		cost = cost + p*benefit - gain
	}
	return value, cost
}

// cheapest returns the least that unit k can cost.
func (v *investor) cheapest(k, capital int) float64 {
	if k > capital {
		return v.greenfield.Low
	}
	return v.augmentation.Low
}

// augment returns the probability that the k-th lowest draw is below a quantile, and the
// expected cost over that event.
func (v *investor) augment(k, capital int, quantile float64) (probability, spent float64) {
	probability, mean := orderBelow(k, capital, quantile)
	return probability, probability*v.augmentation.Low + mean*v.width
}

// record gives every unit of a stretch the same chance of being bought, and the same outlay.
func (v *investor) record(from, to int, probability, spent float64) {
	for k := from + 1; k <= to; k++ {
		v.atLeast[k] = probability
		v.spent[k] = spent
	}
}

// hull returns the corners of the least concave function above w on [from, to], reusing corners.
func hull(corners []int, w []float64, from, to int) []int {
	corners = append(corners[:0], from)
	for k := from + 1; k <= to; k++ {
		// Drop the last corner b for as long as the slope from a to b is below the slope from b to k.
		for n := len(corners); n > 1; n-- {
			a, b := corners[n-2], corners[n-1]
			if (w[b]-w[a])*float64(k-b) >= (w[k]-w[b])*float64(b-a) {
				break
			}
			corners = corners[:n-1]
		}
		corners = append(corners, k)
	}
	return corners
}
