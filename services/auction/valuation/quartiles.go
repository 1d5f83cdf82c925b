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

// quartiles reorders a list of finite values. Quartile q lies at the position (n − 1)·q/4, as in spreadsheets and R.
// It takes linear time on average.
func quartiles(list []ranked) (found [3]between) {
	last := len(list) - 1
	first, median, third := last/4, last/2, 3*last/4
	settle(list, median)
	if first < median {
		settle(list[:median], first)
	}
	if third > median {
		settle(list[median+1:], third-median-1)
	}
	ends := [4]int{first, median, third, last}
	for q := range found {
		k, end := ends[q], last
		// The next larger value lies no further than the next position that is settled.
		for _, settled := range ends[q+1:] {
			if settled > k {
				end = settled
				break
			}
		}
		b := between{list[k], list[end], float64(last*(q+1)%4) / 4}
		for j := k + 1; b.part > 0 && j < end; j++ {
			if list[j].value < b.high.value {
				b.high = list[j]
			}
		}
		found[q] = b
	}
	return found
}

// settle puts the value of rank k at k, with none larger before it and none smaller after. Its partition has no
// branch that depends on the values, which the processor could not predict.
func settle(list []ranked, k int) {
	for len(list) > 1 {
		last, middle := len(list)-1, len(list)/2
		if list[middle].value < list[0].value {
			list[0], list[middle] = list[middle], list[0]
		}
		if list[last].value < list[0].value {
			list[0], list[last] = list[last], list[0]
		}
		if list[middle].value < list[last].value {
			list[middle], list[last] = list[last], list[middle]
		}
		pivot, below := list[last].value, 0
		for j, r := range list[:last] {
			list[j] = list[below]
			list[below] = r
			// Equal values go to each side in turn, so that many of them still halve the list.
			step := 0
			if r.value < pivot {
				step = 1
			}
			if r.value == pivot {
				step = j & 1
			}
			below += step
		}
		list[below], list[last] = list[last], list[below]
		switch {
		case k < below:
			list = list[:below]
		case k > below:
			list, k = list[below+1:], k-below-1
		default:
			return
		}
	}
}
