package history

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

// Simulate draws a history from an equilibrium whose unit of time is the month. It has a snapshot at the
// start, which is month 0, and after each of some periods. The owners' names are left to the caller.
func Simulate(ctx context.Context, e *radio.Equilibrium, start radio.State, periods, periodMonths int, random *rand.Rand) (*History, error) {
	h := &History{Owners: make([]string, len(start.National))}
	var stations []Station
	for k, counts := range slices.Concat([][]int{start.Local}, start.National) {
		for f, n := range counts {
			for range n {
				stations, h.Stations = append(stations, Station{radio.LocalOwner + k, f}), append(h.Stations, fmt.Sprint(len(stations)+1))
			}
		}
	}
	for now := 0.0; ; {
		at, err := e.At(h.State(stations, len(start.Local)))
		if err != nil || ctx.Err() != nil {
			return nil, cmp.Or(err, ctx.Err())
		}
		moves, total := movesAt(at)
		now += random.ExpFloat64() / total
		for month := len(h.Snapshots) * periodMonths; float64(month) <= now; month += periodMonths {
			if h.Snapshots = append(h.Snapshots, Snapshot{month, slices.Clone(stations)}); len(h.Snapshots) > periods {
				return h, nil
			}
		}
		k := 0
		for rest := random.Float64() * total; k+1 < len(moves) && rest >= moves[k].rate; k++ {
			rest -= moves[k].rate
		}
		j := anyLike(stations, moves[k].before, random)
		if stations[j] = moves[k].after; moves[k].after.Owner != moves[k].before.Owner {
			h.Acquisitions = append(h.Acquisitions, Acquisition{int(now), j, stations[j].Owner})
		}
	}
}

// move turns one station into another.
type move struct {
	before, after Station
	rate          float64
}

func movesAt(at *radio.Situation) (moves []move, total float64) {
	add := func(before, after Station, rate float64) {
		if rate > 0 {
			moves, total = append(moves, move{before, after, rate}), total+rate
		}
	}
	for _, d := range at.Deals {
		add(Station{radio.LocalOwner, d.Format}, Station{d.Buyer, d.Format}, d.Rate)
	}
	for _, c := range at.Changes {
		add(Station{c.Owner, c.From}, Station{c.Owner, c.To}, c.Rate)
	}
	return moves, total
}

// anyLike draws one of the stations that equal like.
func anyLike(stations []Station, like Station, random *rand.Rand) int {
	var found []int
	for j, s := range stations {
		if s == like {
			found = append(found, j)
		}
	}
	return found[random.IntN(len(found))]
}
