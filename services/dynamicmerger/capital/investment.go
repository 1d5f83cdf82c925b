package capital

import "math"

// investor solves one firm's investment problem, and holds scratch space for it.
//
// A firm with K units draws K augmentation costs and one greenfield cost, and buys the cheapest
// units first. It picks the number k of new units that maximises W(k) less their cost.
//
// Cut W at the corners of its concave hull. The stretches between corners are decided apart from
// one another, since costs rise from each to the next and average benefits fall. A stretch of one
// unit is bought when its cost is below W(k) − W(k−1), and a stretch of greenfield units, which all
// cost the same, when that is below its slope. Both have closed forms. The rest go to pooled.
type investor struct {
	augmentation, greenfield Uniform
	// width is the range of the augmentation cost, kept above 0.
	width float64
	// atLeast[k] is the probability of buying unit k, and spent[k] the expected outlay on it.
	atLeast, spent []float64
	corners, lumps []int
	// In a pooled stretch, each unit has a benefit on the scale of a uniform draw, and draws at the
	// lattice's points. starts and ends sum the net benefits before one unit, and from it on.
	benefit      []float64
	draws        []*[latticePoints]float64
	starts, ends []line
}

// line is a sum of net benefits as a function of one uniform draw x: level − slope·x.
type line struct{ level, slope float64 }

func newInvestor(m Model) *investor {
	n := m.MaxCapital + 1
	return &investor{
		augmentation: m.AugmentationCost, greenfield: m.GreenfieldCost,
		width:   max(m.AugmentationCost.High-m.AugmentationCost.Low, 1e-13*m.AugmentationCost.High, 1e-100),
		atLeast: make([]float64, n), spent: make([]float64, n), benefit: make([]float64, n),
		draws: make([]*[latticePoints]float64, n), starts: make([]line, n), ends: make([]line, n),
	}
}

// choose writes the distribution of k to probability, which is as long as w. It returns
// E max [W(k) − cost] and the expected cost. All three are continuous in w.
func (v *investor) choose(probability, w []float64, capital int) (value, cost float64) {
	last := len(w) - 1
	for last > 0 && w[last]-w[last-1] <= v.cheapest(last, capital) {
		last--
	}
	v.corners = hull(v.corners, w, 0, last)
	clear(v.atLeast[:last+1])
	clear(v.spent[:last+1])
	for c, to := range v.corners[1:] {
		from := v.corners[c]
		slope := (w[to] - w[from]) / float64(to-from)
		switch {
		case slope <= v.cheapest(from+1, capital):
		case from >= capital:
			p, spent := v.greenfield.below(slope)
			v.record(from, to, p, spent)
		case to == from+1, to <= capital && slope >= v.augmentation.High:
			for k := from + 1; k <= to; k++ {
				v.atLeast[k], v.spent[k] = v.augment(k, capital, (slope-v.augmentation.Low)/v.width)
			}
		default:
			v.pooled(w, from, to, capital)
		}
	}

	clear(probability)
	value, probability[0] = w[0], 1
	for k := 1; k <= last; k++ {
		// Quadrature can leave a unit slightly likelier than the one before it.
		benefit, p := w[k]-w[k-1], min(v.atLeast[k], probability[k-1])
		gain := v.atLeast[k]*benefit - v.spent[k]
		value, cost = value+gain, cost+p*benefit-gain
		probability[k-1], probability[k] = probability[k-1]-p, p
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

// augment returns the probability that the k-th lowest draw is below the quantile t, and the
// expected cost over that event.
func (v *investor) augment(k, capital int, t float64) (probability, spent float64) {
	probability, mean := orderBelow(k, capital, t)
	return probability, probability*v.augmentation.Low + mean*v.width
}

func (v *investor) record(from, to int, probability, spent float64) {
	for k := from + 1; k <= to; k++ {
		v.atLeast[k], v.spent[k] = probability, spent
	}
}

// hull returns the corners of the least concave function above w on [from, to], reusing corners.
func hull(corners []int, w []float64, from, to int) []int {
	corners = append(corners[:0], from)
	for k := from + 1; k <= to; k++ {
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

// pooled decides a stretch in which a unit may be bought at a loss for the sake of later ones.
//
// Unit k is bought exactly if some run of units that ends at or after k pays, wherever at or before
// k it starts. Every other augmentation cost is a rising linear function of unit k's own draw, with
// coefficients that are independent of that draw. Given those, the unit is bought when its draw is
// below a threshold, which has the closed form of a single unit. Only the coefficients are averaged
// over the lattice. So the result is exact where W is concave, and continuous as it stops being so.
func (v *investor) pooled(w []float64, from, to, capital int) {
	v.lumps = hull(v.lumps, w, min(to, capital), to)
	var beyond [latticePoints]float64
	if to > capital {
		for point, u := range largestOf(1, greenfieldAxis) {
			for c, end := range v.lumps[1:] {
				beyond[point] += max(0, w[end]-w[v.lumps[c]]-float64(end-v.lumps[c])*v.greenfield.quantile(u)) / v.width
			}
		}
		v.pooledGreenfield(w, from, capital)
	}
	top := min(to, capital)
	for k := from + 1; k <= top; k++ {
		v.benefit[k] = (w[k] - w[k-1] - v.augmentation.Low) / v.width
	}
	for k := from + 1; k <= top; k++ {
		for j := from + 1; j <= top; j++ {
			if j < k {
				v.draws[j] = largestOf(j, cheaperAxis(k-j))
			} else if j > k {
				v.draws[j] = largestOf(capital-j+1, dearerAxis(j-k))
			}
		}
		own, starts, ends := v.benefit[k], v.starts[:k-from], v.ends[:top-k+1]
		alone, aloneSpent := v.augment(k, capital, own)
		for point := range latticePoints {
			starts[0], ends[0] = line{}, line{own, 1}
			for n, ratio := 1, 1.0; n < len(starts); n++ {
				ratio *= v.draws[k-n][point]
				starts[n] = line{starts[n-1].level + v.benefit[k-n], starts[n-1].slope + ratio}
			}
			for n, room := 1, 1.0; n < len(ends); n++ {
				room *= v.draws[k+n][point]
				ends[n] = line{ends[n-1].level + v.benefit[k+n] - (1 - room), ends[n-1].slope + room}
			}
			ends[top-k].level += beyond[point]
			p, spent := alone, aloneSpent
			if t := threshold(starts, ends); t != own {
				p, spent = v.augment(k, capital, t)
			}
			v.atLeast[k] += p
			v.spent[k] += spent
		}
		v.atLeast[k] /= latticePoints
		v.spent[k] /= latticePoints
	}
}

// threshold returns the highest draw at which some end pays with every start. It finds the draw at
// which one end stops paying, then moves to the end that is best there, until none is better.
func threshold(starts, ends []line) float64 {
	for end, last := ends[len(ends)-1], math.Inf(-1); ; {
		worst := end
		for _, start := range starts[1:] {
			if sum := (line{start.level + end.level, start.slope + end.slope}); sum.level*worst.slope < worst.level*sum.slope {
				worst = sum
			}
		}
		t, held := worst.level/worst.slope, end
		for _, other := range ends {
			if other.level-other.slope*t > end.level-end.slope*t {
				end = other
			}
		}
		if end == held || !(t > last) {
			return t
		}
		last = t
	}
}

// pooledGreenfield decides the lumps of greenfield units that end a stretch. A lump is bought if it
// pays for itself, and the lumps together make up the worst loss on the augmented units before them.
func (v *investor) pooledGreenfield(w []float64, from, capital int) {
	for point := range latticePoints {
		loss := 0.0
		for j, sum, draw := capital, 0.0, 1.0; j > from; j-- {
			draw *= largestOf(j, cheaperAxis(capital+1-j))[point]
			sum += v.augmentation.Low + v.width*draw - (w[j] - w[j-1])
			loss = max(loss, sum)
		}
		affordable := math.Inf(-1)
		for _, end := range v.lumps[1:] {
			affordable = max(affordable, (w[end]-w[capital]-loss)/float64(end-capital))
		}
		for c, end := range v.lumps[1:] {
			start := v.lumps[c]
			p, spent := v.greenfield.below(min(affordable, (w[end]-w[start])/float64(end-start)))
			v.record(start, end, v.atLeast[end]+p/latticePoints, v.spent[end]+spent/latticePoints)
		}
	}
}
