package history

import (
	"context"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

// Simulate draws a history from an equilibrium whose unit of time is the month. The history has a snapshot at the
// start, which is month 0, and another after each of the periods. The owners' names are left to the caller.
func Simulate(
	ctx context.Context, e *radio.Equilibrium, start radio.State, periods, periodMonths int, random *rand.Rand,
) (*History, error) {
	stations := listStations(start)
	h := &History{Owners: make([]string, len(start.National))}
	for j := range stations {
		h.Stations = append(h.Stations, strconv.Itoa(j+1))
	}

	now := 0.0
	nextSnapshot := 0
	for {
		at, err := e.At(h.State(stations, len(start.Local)))
		if err != nil {
			return nil, err
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}

		// The stations stay as they are until the next move, which never comes if no move is open.
		moves, totalRate := movesAt(at)
		now += random.ExpFloat64() / totalRate
		for float64(nextSnapshot) <= now {
			h.Snapshots = append(h.Snapshots, Snapshot{Month: nextSnapshot, Stations: slices.Clone(stations)})
			if len(h.Snapshots) > periods {
				return h, nil
			}
			nextSnapshot += periodMonths
		}

		// The move falls on any one of the stations that are alike.
		m := drawMove(moves, totalRate, random)
		j := anyLike(stations, m.before, random)
		stations[j] = m.after
		if m.after.Owner != m.before.Owner {
			h.Acquisitions = append(h.Acquisitions, Acquisition{Month: int(now), Station: j, Buyer: m.after.Owner})
		}
	}
}

// listStations returns a state's stations: the local owners' first, and then each national owner's.
func listStations(s radio.State) []Station {
	var stations []Station
	add := func(owner int, byFormat []int) {
		for f, n := range byFormat {
			for range n {
				stations = append(stations, Station{Owner: owner, Format: f})
			}
		}
	}
	add(radio.LocalOwner, s.Local)
	for owner, portfolio := range s.National {
		add(owner, portfolio)
	}
	return stations
}

// move changes the owner or the format of one station.
type move struct {
	before, after Station
	rate          float64
}

// movesAt returns the moves that can happen in a situation, and the sum of their rates.
func movesAt(at *radio.Situation) (moves []move, totalRate float64) {
	add := func(m move) {
		if m.rate > 0 {
			moves = append(moves, m)
			totalRate += m.rate
		}
	}
	for _, d := range at.Deals {
		add(move{
			before: Station{Owner: radio.LocalOwner, Format: d.Format},
			after:  Station{Owner: d.Buyer, Format: d.Format},
			rate:   d.Rate,
		})
	}
	for _, c := range at.Changes {
		add(move{
			before: Station{Owner: c.Owner, Format: c.From},
			after:  Station{Owner: c.Owner, Format: c.To},
			rate:   c.Rate,
		})
	}
	return moves, totalRate
}

// drawMove draws a move in proportion to its rate. The last move takes whatever rounding leaves over.
func drawMove(moves []move, totalRate float64, random *rand.Rand) move {
	rest := random.Float64() * totalRate
	last := len(moves) - 1
	for _, m := range moves[:last] {
		if rest < m.rate {
			return m
		}
		rest -= m.rate
	}
	return moves[last]
}

// anyLike draws one of the stations that equal like, and returns its number.
func anyLike(stations []Station, like Station, random *rand.Rand) int {
	var found []int
	for j, s := range stations {
		if s == like {
			found = append(found, j)
		}
	}
	return found[random.IntN(len(found))]
}
