// Package draws makes the auction's random numbers: draws of the stations' values, and the order in which ties break.
//
// Each station has a stream of its own for each purpose, which depends only on the seed and the station's id. So a
// station's numbers are the same whatever the order of the table's rows, and in every region that the station is part of.
package draws

import (
	"iter"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/mergerlab/mergerlab/internal/stream"
	"github.com/mergerlab/mergerlab/services/auction/valuation"
)

// Draw is a value for each station.
type Draw struct {
	// Name is empty for values that were not drawn.
	Name   string
	Values []float64
}

// LogNormal returns draws, named from 1, in which each station's value is log-normal about its mean:
//
//	mean·exp(σ·z − σ²/2)
//
// where z is standard normal, and independent across stations and draws.
func LogNormal(ids []string, means []float64, sigma float64, count int, seed uint64) []Draw {
	drawn := make([]Draw, count)
	for n := range drawn {
		drawn[n] = Draw{Name: name(n), Values: slices.Clone(means)}
	}
	for k, id := range ids {
		random := stationStream(seed, "values", id)
		for _, d := range drawn {
			d.Values[k] *= math.Exp(sigma*random.NormFloat64() - sigma*sigma/2)
		}
	}
	return drawn
}

// FromEstimates yields draws, named from 1, in which each station has its estimated value at a standard normal shock to
// its cash flow.
func FromEstimates(ids []string, stations []valuation.Station, count int, seed uint64) iter.Seq[Draw] {
	return func(yield func(Draw) bool) {
		shocks := make([]*rand.Rand, len(ids))
		for k, id := range ids {
			shocks[k] = stationStream(seed, "cash flow", id)
		}
		for n := range count {
			values := make([]float64, len(stations))
			for k, s := range stations {
				values[k] = s.Value(shocks[k].NormFloat64())
			}
			if !yield(Draw{Name: name(n), Values: values}) {
				return
			}
		}
	}
}

// TiePriority returns a station's place in the order that breaks ties between equal bids.
func TiePriority(seed uint64, id string) uint64 {
	return stationStream(seed, "ties", id).Uint64()
}

// name returns the name of the n-th draw, counted from 0.
func name(n int) string { return strconv.Itoa(n + 1) }

// stationStream returns a station's generator for one purpose. Every byte of the name enters the released results.
func stationStream(seed uint64, purpose, id string) *rand.Rand {
	return stream.Named(seed, purpose+" "+id+"\n")
}
