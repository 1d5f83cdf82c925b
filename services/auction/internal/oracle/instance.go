// Package oracle holds the plain, slow methods that tests compare the auction's solvers with, and the
// random instances that they do it on.
package oracle

import (
	"math/rand/v2"
	"testing"

	"github.com/mergerlab/mergerlab/services/auction/repack"
	"github.com/mergerlab/mergerlab/services/auction/sat"
)

// Instance is a repacking problem, written out in full.
type Instance struct {
	Domains [][]int
	// Conflicts holds station, channel, station, channel, in both orders.
	Conflicts map[[4]int]bool
	fits      map[uint64]bool
}

// Forbid adds a conflict.
func (in *Instance) Forbid(s, c, t, d int) {
	if in.Conflicts == nil {
		in.Conflicts = map[[4]int]bool{}
	}
	in.Conflicts[[4]int{s, c, t, d}], in.Conflicts[[4]int{t, d, s, c}] = true, true
}

// Clique returns stations of which no two can share any of some channels.
func Clique(stations, channels int) *Instance {
	in := &Instance{Domains: make([][]int, stations)}
	for s := range stations {
		for c := 14; c < 14+channels; c++ {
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
	density, evenness, adjacent := 0.4+0.6*random.Float64(), []float64{0.8, 1, 1}[random.IntN(3)], 0.4*random.Float64()
	for s := range stations {
		for c := 14; c < 14+channels; c++ {
			if random.Float64() < 0.9 {
				in.Domains[s] = append(in.Domains[s], c)
			}
		}
		for t := range s {
			near := random.Float64() < density
			for offset, chance := range []float64{adjacent / 4, adjacent, 1, adjacent, adjacent / 4} {
				applies := near && random.Float64() < chance
				for c := 14; applies && c < 14+channels; c++ {
					if random.Float64() < evenness {
						in.Forbid(s, c, t, c+offset-2)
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
	for c := range in.Conflicts {
		b.Forbid(c[0], 1<<c[1], c[2], c[3]-c[1])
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

func (in *Instance) extend(plan repack.Plan, stations []int) bool {
	if len(stations) == 0 {
		return true
	}
	s := stations[0]
	for _, c := range in.Domains[s] {
		if plan[s] = uint8(c); in.allows(plan, s) && in.extend(plan, stations[1:]) {
			return true
		}
	}
	plan[s] = 0
	return false
}

func (in *Instance) allows(plan repack.Plan, s int) bool {
	for t, d := range plan {
		if d != 0 && in.Conflicts[[4]int{s, int(plan[s]), t, int(d)}] {
			return false
		}
	}
	for _, c := range in.Domains[s] {
		if c == int(plan[s]) {
			return true
		}
	}
	return false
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

// EachSolver runs a test with each SAT solver, and skips those that are not installed.
func EachSolver(t *testing.T, test func(*testing.T, sat.Solver)) {
	t.Helper()
	for _, name := range []string{sat.Gophersat, sat.CaDiCaL, sat.Kissat} {
		t.Run(name, func(t *testing.T) {
			solver, err := sat.Find(name)
			if err != nil {
				t.Skip(err)
			}
			test(t, solver)
		})
	}
}
