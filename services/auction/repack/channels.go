package repack

import (
	"iter"
	"math/bits"
)

// MaxChannel is the highest channel that a graph can hold. The lowest channel is 1.
const MaxChannel = 63

// Channels is a set of channels: bit c stands for channel c.
type Channels uint64

// Range returns the channels from low to high, as far as they lie between 1 and [MaxChannel].
func Range(low, high int) Channels {
	low, high = max(low, 1), min(high, MaxChannel)
	if low > high {
		return 0
	}
	count := high - low + 1
	return (1<<count - 1) << low
}

// Has reports whether a channel is in the set.
func (set Channels) Has(c int) bool { return c >= 0 && set>>c&1 != 0 }

// Len returns the number of channels.
func (set Channels) Len() int { return bits.OnesCount64(uint64(set)) }

// All yields the channels in order.
func (set Channels) All() iter.Seq[int] {
	return func(yield func(int) bool) {
		// Each pass clears the lowest bit.
		for left := set; left != 0; left &= left - 1 {
			if !yield(left.lowest()) {
				return
			}
		}
	}
}

// countAbove returns the number of channels that are higher than c.
func (set Channels) countAbove(c int) int { return (set >> c >> 1).Len() }

func (set Channels) lowest() int { return bits.TrailingZeros64(uint64(set)) }

// shifted adds an offset to every channel.
func (set Channels) shifted(offset int) Channels {
	if offset < 0 {
		return set >> -offset
	}
	return set << offset
}
