// Package stream gives each piece of random work a generator of its own, so that results do not
// depend on the order in which the pieces run.
package stream

import "math/rand/v2"

// Purpose keeps apart the streams of one seed.
type Purpose uint64

// The purposes.
const (
	Bootstrap Purpose = iota + 1
	Particles
	Inequalities
	Paths
	Sales
)

// Seed derives a seed from another, a purpose and the numbers of a piece of work.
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
