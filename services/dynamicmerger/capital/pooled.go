package capital

import "math"

// line is a sum of net benefits as a function of one uniform draw x: level − slope·x.
type line struct{ level, slope float64 }

func (l line) at(x float64) float64 { return l.level - l.slope*x }

// pooled decides a stretch in which a unit may be bought at a loss for the sake of later units.
//
// Unit k is bought exactly if some run of units that ends at or after k pays, wherever at or before
// k it starts. Every other augmentation cost is a rising linear function of unit k's own draw, with
// coefficients that are independent of that draw. Given those, the unit is bought when its draw is
// below a threshold, which has the closed form of a single unit. Only the coefficients are averaged
// over the lattice. So the result is exact where W is concave, and continuous as it stops being so.
func (v *investor) pooled(w []float64, from, to, capital int) {
	lastAugmented := min(to, capital)

	// Greenfield units can follow only the last augmented unit. What they gain adds to that unit's benefit.
	v.lumps = hull(v.lumps, w, lastAugmented, to)
	var beyond [latticePoints]float64
	if to > capital {
		v.addGreenfieldGains(&beyond, w)
		v.pooledGreenfield(w, from, capital)
	}

	for k := from + 1; k <= lastAugmented; k++ {
		v.benefit[k] = (w[k] - w[k-1] - v.augmentation.Low) / v.width
	}
	for k := from + 1; k <= lastAugmented; k++ {
		v.pooledUnit(k, from, lastAugmented, capital, &beyond)
	}
}

// addGreenfieldGains adds, at each point of the lattice, the gains of those lumps of greenfield units that pay for
// themselves. The gains are on the scale of a uniform draw.
func (v *investor) addGreenfieldGains(gains *[latticePoints]float64, w []float64) {
	for point, u := range largestOf(1, greenfieldAxis) {
		unitCost := v.greenfield.quantile(u)
		for c, end := range v.lumps[1:] {
			start := v.lumps[c]
			gain := w[end] - w[start] - float64(end-start)*unitCost
			gains[point] += max(0, gain) / v.width
		}
	}
}

// pooledUnit decides unit k among the augmented units from+1 to last of a pooled stretch.
func (v *investor) pooledUnit(k, from, last, capital int, beyond *[latticePoints]float64) {
	// Going down from unit k, each draw is a part of the draw above it: the largest of the j draws below. Going up, each
	// draw leaves a part of the room below 1 that the draw before it left: the largest of the draws that remain.
	for j := from + 1; j < k; j++ {
		v.draws[j] = largestOf(j, cheaperAxis(k-j))
	}
	for j := k + 1; j <= last; j++ {
		v.draws[j] = largestOf(capital-j+1, dearerAxis(j-k))
	}

	benefit := v.benefit[k]
	starts := v.starts[:k-from]
	ends := v.ends[:last-k+1]
	alone, aloneSpent := v.augment(k, capital, benefit)
	for point := range latticePoints {
		// starts[n] is the net benefit of the n units before unit k. If unit k draws x, unit k−n draws ratio·x.
		starts[0] = line{}
		ratio := 1.0
		for n := 1; n < len(starts); n++ {
			ratio *= v.draws[k-n][point]
			starts[n] = line{
				level: starts[n-1].level + v.benefit[k-n],
				slope: starts[n-1].slope + ratio,
			}
		}

		// ends[n] is the net benefit of unit k and the n units after it. Unit k+n draws 1 − room·(1 − x).
		ends[0] = line{level: benefit, slope: 1}
		room := 1.0
		for n := 1; n < len(ends); n++ {
			room *= v.draws[k+n][point]
			ends[n] = line{
				level: ends[n-1].level + v.benefit[k+n] - (1 - room),
				slope: ends[n-1].slope + room,
			}
		}
		ends[last-k].level += beyond[point]

		// At many points the other units make no difference, and the unit's own closed form serves.
		p, spent := alone, aloneSpent
		if t := threshold(starts, ends); t != benefit {
			p, spent = v.augment(k, capital, t)
		}
		v.atLeast[k] += p
		v.spent[k] += spent
	}
	v.atLeast[k] /= latticePoints
	v.spent[k] /= latticePoints
}

// threshold returns the highest draw at which some end pays with every start. It finds the draw at
// which one end stops paying, then moves to the end that is best there, until no end is better.
func threshold(starts, ends []line) float64 {
	end := ends[len(ends)-1]
	previous := math.Inf(-1)
	for {
		// The worst run with this end is the run whose net benefit reaches 0 first. The first start is empty.
		worst := end
		for _, start := range starts[1:] {
			run := line{level: start.level + end.level, slope: start.slope + end.slope}
			if run.level*worst.slope < worst.level*run.slope {
				worst = run
			}
		}
		t := worst.level / worst.slope

		best := end
		for _, other := range ends {
			if other.at(t) > best.at(t) {
				best = other
			}
		}
		if best == end || !(t > previous) {
			return t
		}
		end = best
		previous = t
	}
}

// pooledGreenfield decides the lumps of greenfield units that end a stretch. A lump is bought if it
// pays for itself, and the lumps together make up the worst loss on the augmented units before them.
func (v *investor) pooledGreenfield(w []float64, from, capital int) {
	for point := range latticePoints {
		// Find the worst loss on a run of augmented units that ends with the dearest.
		worstLoss := 0.0
		loss := 0.0
		draw := 1.0
		for j := capital; j > from; j-- {
			draw *= largestOf(j, cheaperAxis(capital+1-j))[point]
			loss += v.augmentation.Low + v.width*draw - (w[j] - w[j-1])
			worstLoss = max(worstLoss, loss)
		}

		// Find the highest greenfield cost at which some number of lumps makes up for that loss.
		affordable := math.Inf(-1)
		for _, end := range v.lumps[1:] {
			affordable = max(affordable, (w[end]-w[capital]-worstLoss)/float64(end-capital))
		}

		for c, end := range v.lumps[1:] {
			start := v.lumps[c]
			slope := (w[end] - w[start]) / float64(end-start)
			p, spent := v.greenfield.below(min(affordable, slope))
			v.record(start, end, v.atLeast[end]+p/latticePoints, v.spent[end]+spent/latticePoints)
		}
	}
}
