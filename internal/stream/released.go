package stream

import (
	"encoding/binary"
	"hash/fnv"
	"math/rand/v2"
)

// Numbered returns the generator whose state is the seed and a number, as they are. Searches use it for their k-th
// random start.
func Numbered(seed, number uint64) *rand.Rand {
	return rand.New(rand.NewPCG(seed, number))
}

// Named returns the generator of a named thing, such as a market or a station. Its numbers do not depend on where the
// thing stands in the user's table.
func Named(seed uint64, name string) *rand.Rand {
	hash := fnv.New64a()
	hash.Write([]byte(name))
	return Numbered(seed, hash.Sum64())
}

// Restart sets a source to one of a seed's streams, without allocating. A PCG mixes its state poorly at first, so the
// source is seeded a second time from its own output.
func Restart(source *rand.PCG, seed, number uint64) {
	source.Seed(seed, number)
	source.Seed(source.Uint64(), source.Uint64())
}

// OfPath returns the generator of one simulated path in one of a seed's streams. The three numbers are the key of a
// ChaCha8 generator, so near numbers give unrelated paths.
func OfPath(seed, number, path uint64) *rand.Rand {
	var key [32]byte
	binary.LittleEndian.PutUint64(key[0:], seed)
	binary.LittleEndian.PutUint64(key[8:], number)
	binary.LittleEndian.PutUint64(key[16:], path)
	return rand.New(rand.NewChaCha8(key))
}
