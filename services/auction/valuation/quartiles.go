package valuation

// ranked is a group's member with its cash flow in one draw.
type ranked struct {
	value  float64
	member int32
}

// between is a quantile, which lies a part of the way from one member to the next larger.
type between struct {
	low, high ranked
	part      float64
}

func (b between) value() float64 { return b.low.value + b.part*(b.high.value-b.low.value) }

// quartiles returns the three quartiles of a list of finite values, which it reorders. Quartile q lies at the position
// (n − 1)·q/4, as in spreadsheets and R. It takes linear time on average.
//
// Package quantile cannot serve here, because the derivatives need to know between which members a quartile lies.
func quartiles(list []ranked) (found [3]between) {
	// Settle the value at or just below each quartile. The median splits the list for the other two.
	last := len(list) - 1
	first := last / 4
	median := last / 2
	third := 3 * last / 4
	settle(list, median)
	if first < median {
		settle(list[:median], first)
	}
	if third > median {
		settle(list[median+1:], third-median-1)
	}

	bounds := [4]int{first, median, third, last}
	for q := range found {
		// The next larger value lies no further than the next position that is settled, or else the end.
		low := bounds[q]
		end := last
		for _, bound := range bounds[q+1:] {
			if bound > low {
				end = bound
				break
			}
		}
		quarters := last * (q + 1) % 4
		high := list[end]
		if quarters > 0 {
			for j := low + 1; j < end; j++ {
				if list[j].value < high.value {
					high = list[j]
				}
			}
		}
		found[q] = between{low: list[low], high: high, part: float64(quarters) / 4}
	}
	return found
}

// settle puts the value of rank k at position k, with none larger before it and none smaller after. It is quickselect.
func settle(list []ranked, k int) {
	for len(list) > 1 {
		// Put the median of the first, middle and last values at the end, as the pivot.
		last := len(list) - 1
		middle := len(list) / 2
		if list[middle].value < list[0].value {
			list[0], list[middle] = list[middle], list[0]
		}
		if list[last].value < list[0].value {
			list[0], list[last] = list[last], list[0]
		}
		if list[middle].value < list[last].value {
			list[middle], list[last] = list[last], list[middle]
		}
		pivot := list[last].value

		// Move the smaller values to the front. The loop always swaps, and its tests compile to conditional moves, since the
		// processor could not predict a branch on the values.
		below := 0
		for j, r := range list[:last] {
			list[j] = list[below]
			list[below] = r
			step := 0
			if r.value < pivot {
				step = 1
			}
			// Equal values go to each side in turn, so that many of them still halve the list.
			if r.value == pivot {
				step = j & 1
			}
			below += step
		}
		list[below], list[last] = list[last], list[below]

		// Go on with the side that holds rank k.
		switch {
		case k < below:
			list = list[:below]
		case k > below:
			list = list[below+1:]
			k -= below + 1
		default:
			return
		}
	}
}
