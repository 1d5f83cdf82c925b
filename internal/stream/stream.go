// Package stream derives random number generators from a request's seed.
//
// Each piece of random work gets a generator of its own, so that results depend neither on the number of threads nor
// on the order in which the pieces run.
//
// New code adds a [Purpose] and calls [New]. The schemes in released.go remain because a seed must go on giving the
// results that it gave in earlier releases.
package stream

import "math/rand/v2"

// Purpose keeps apart the streams that one seed gives to different kinds of work.
type Purpose uint64

// The purposes. Their numbers enter the streams, so a new purpose goes at the end.
const (
	Bootstrap Purpose = iota + 1
	Particles
	Inequalities
	Paths
	Sales
)

// Seed derives a seed from another seed, a purpose and the numbers of a piece of work.
func Seed(seed uint64, purpose Purpose, piece ...int) uint64 {
	seed = scramble(scramble(seed) + uint64(purpose))
	for _, k := range piece {
		seed = scramble(seed + uint64(k))
	}
	return seed
}

// New returns the generator of a piece of work.
func New(seed uint64, purpose Purpose, piece ...int) *rand.Rand {
	seed = Seed(seed, purpose, piece...)
	return rand.New(rand.NewPCG(seed, scramble(seed)))
}

// scramble makes near numbers unrelated.
func scramble(x uint64) uint64 { return rand.NewPCG(x, ^x).Uint64() }
