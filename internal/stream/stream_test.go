package stream

import (
	"math/rand/v2"
	"testing"
)

func TestEveryPieceOfWorkHasAStreamOfItsOwn(t *testing.T) {
	seen := map[uint64]bool{}
	for seed := range uint64(10) {
		for purpose := Bootstrap; purpose <= Sales; purpose++ {
			for piece := range 100 {
				first := New(seed, purpose, piece/10, piece%10).Uint64()
				if seen[first] || first != New(seed, purpose, piece/10, piece%10).Uint64() {
					t.Fatalf("the stream of seed %d, purpose %d and piece %d is shared, or does not repeat", seed, purpose, piece)
				}
				seen[first] = true
			}
		}
	}
}

// The 64-bit FNV-1a hash of "a" is among the test vectors of its specification.
func TestTheReleasedSchemesKeepTheirDefinitions(t *testing.T) {
	plain := rand.NewPCG(7, 9)
	restarted := new(rand.PCG)
	Restart(restarted, 7, 9)
	for name, pair := range map[string][2]rand.Source{
		"Numbered": {Numbered(7, 9), rand.NewPCG(7, 9)},
		"Named":    {Named(7, "a"), rand.NewPCG(7, 0xaf63dc4c8601ec8c)},
		"Restart":  {restarted, rand.NewPCG(plain.Uint64(), plain.Uint64())},
		"OfPath":   {OfPath(7, 9, 11), rand.NewChaCha8([32]byte{0: 7, 8: 9, 16: 11})},
	} {
		if pair[0].Uint64() != pair[1].Uint64() {
			t.Error(name, "has changed")
		}
	}
}
