// Package oracle holds the plain, slow methods that tests compare the auction's solvers with, and the
// random instances on which tests compare them.
package oracle

import (
	"math/rand/v2"
	"slices"

	"github.com/mergerlab/mergerlab/services/auction/repack"
)

// firstChannel is the lowest channel of the UHF band, where the generated instances start.
const firstChannel = 14

// Instance is a repacking problem, written out in full.
type Instance struct {
	Domains [][]int
	// Conflicts holds station, channel, station, channel, in both orders.
	Conflicts map[[4]int]bool
	// fits remembers the answers of [Instance.Fits], by a bit mask of the stations.
	fits map[uint64]bool
}

// Forbid rules out station s on channel c together with station t on channel d.
func (in *Instance) Forbid(s, c, t, d int) {
	if in.Conflicts == nil {
		in.Conflicts = map[[4]int]bool{}
	}
	in.Conflicts[[4]int{s, c, t, d}] = true
	in.Conflicts[[4]int{t, d, s, c}] = true
}

// Clique returns stations of which no two can share any of some channels.
func Clique(stations, channels int) *Instance {
	in := &Instance{Domains: make([][]int, stations)}
	for s := range stations {
		for c := firstChannel; c < firstChannel+channels; c++ {
			in.Domains[s] = append(in.Domains[s], c)
			for t := range s {
				in.Forbid(s, c, t, c)
			}
		}
	}
	return in
}

// Random returns stations with uneven domains among some channels, and conflicts up to two channels apart.
func Random(random *rand.Rand, stations, channels int) *Instance {
	in := &Instance{Domains: make([][]int, stations)}

	// These chances vary from one instance to the next, so that tests meet both loose and tight problems.
	const inDomainChance = 0.9
	nearChance := 0.4 + 0.6*random.Float64()
	channelChance := []float64{0.8, 1, 1}[random.IntN(3)]
	adjacentChance := 0.4 * random.Float64()
	// Two near stations interfere at each offset from −2 to 2 with these chances, and then on each channel with channelChance.
	offsetChances := []float64{adjacentChance / 4, adjacentChance, 1, adjacentChance, adjacentChance / 4}

	for s := range stations {
		for c := firstChannel; c < firstChannel+channels; c++ {
			if random.Float64() < inDomainChance {
				in.Domains[s] = append(in.Domains[s], c)
			}
		}
		for t := range s {
			if random.Float64() >= nearChance {
				continue
			}
			for k, chance := range offsetChances {
				if random.Float64() >= chance {
					continue
				}
				offset := k - repack.MaxOffset
				for c := firstChannel; c < firstChannel+channels; c++ {
					if random.Float64() < channelChance {
						in.Forbid(s, c, t, c+offset)
					}
				}
			}
		}
	}
	return in
}

// Graph returns the instance for the real solvers.
func (in *Instance) Graph() *repack.Graph {
	domains := make([]repack.Channels, len(in.Domains))
	for s, channels := range in.Domains {
		for _, c := range channels {
			domains[s] |= 1 << c
		}
	}
	b := repack.NewBuilder(domains)
	for conflict := range in.Conflicts {
		station, channel := conflict[0], conflict[1]
		other, otherChannel := conflict[2], conflict[3]
		b.Forbid(station, 1<<channel, other, otherChannel-channel)
	}
	return b.Graph()
}

// Fits reports whether some stations, of the first 64, can all be on the air. It tries every plan.
func (in *Instance) Fits(stations []int) bool {
	var key uint64
	for _, s := range stations {
		key |= 1 << s
	}
	if in.fits == nil {
		in.fits = map[uint64]bool{}
	}
	if _, known := in.fits[key]; !known {
		in.fits[key] = in.extend(make(repack.Plan, len(in.Domains)), stations)
	}
	return in.fits[key]
}

// extend reports whether some stations can be added to a plan, by trying each channel of each station in turn.
func (in *Instance) extend(plan repack.Plan, stations []int) bool {
	if len(stations) == 0 {
		return true
	}
	s := stations[0]
	for _, c := range in.Domains[s] {
		plan[s] = uint8(c)
		if in.allows(plan, s) && in.extend(plan, stations[1:]) {
			return true
		}
	}
	plan[s] = 0
	return false
}

// allows reports whether a station's channel in a plan is in its domain and free of conflicts.
func (in *Instance) allows(plan repack.Plan, s int) bool {
	for t, d := range plan {
		if d != 0 && in.Conflicts[[4]int{s, int(plan[s]), t, int(d)}] {
			return false
		}
	}
	return slices.Contains(in.Domains[s], int(plan[s]))
}

// Valid reports whether a plan breaks nothing.
func (in *Instance) Valid(plan repack.Plan) bool {
	for s, c := range plan {
		if c != 0 && !in.allows(plan, s) {
			return false
		}
	}
	return len(plan) == len(in.Domains)
}
