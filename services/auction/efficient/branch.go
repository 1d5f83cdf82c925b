package efficient

import (
	"cmp"
	"math"
	"slices"
)

const (
	// Shares are compared to one part in shareSteps, so that rounding errors do not order the stations.
	shareSteps = 1e6
	// leastDoubt is added to every station's share in doubt, so that value decides when all shares are whole.
	leastDoubt = 1e-6
)

// decision is what a branch has settled for a station.
type decision uint8

const (
	free decision = iota
	kept
	sold
)

// branch is a part of the search, in which no outcome sells less than bound.
type branch struct {
	decisions []decision
	bound     float64
}

// frontier is a heap of branches, with the lowest bound on top.
type frontier []branch

func (f frontier) Len() int           { return len(f) }
func (f frontier) Less(a, b int) bool { return f[a].bound < f[b].bound }
func (f frontier) Swap(a, b int)      { f[a], f[b] = f[b], f[a] }
func (f *frontier) Push(b any)        { *f = append(*f, b.(branch)) }

func (f *frontier) Pop() any {
	last := (*f)[len(*f)-1]
	*f = (*f)[:len(*f)-1]
	return last
}

// subproblem is what a branch leaves open, with its linear relaxation.
type subproblem struct {
	decisions []decision
	// keptStations must stay on the air, and soldValue is the value of the stations that must be sold.
	keptStations []int
	soldValue    float64
	// The relaxation has a row for each of freeStations. rowOf gives each free station's row.
	freeStations []int
	rowOf        []int
	relaxation   *relaxation
	// cutsSeen counts the solver's cuts that the subproblem has taken in.
	cutsSeen int
}

func newSubproblem(decisions []decision, values []float64) *subproblem {
	sub := &subproblem{decisions: decisions, rowOf: make([]int, len(decisions))}
	var freeValues []float64
	for station, d := range decisions {
		switch d {
		case free:
			sub.rowOf[station] = len(sub.freeStations)
			sub.freeStations = append(sub.freeStations, station)
			freeValues = append(freeValues, values[station])
		case kept:
			sub.keptStations = append(sub.keptStations, station)
		case sold:
			sub.soldValue += values[station]
		}
	}
	sub.relaxation = newRelaxation(freeValues)
	return sub
}

// takeCuts adds the cuts that are new to the relaxation. It reports false if the kept stations alone break a cut.
func (sub *subproblem) takeCuts(cuts []cut) (feasible bool) {
	for _, c := range cuts[sub.cutsSeen:] {
		var rows []int
		room := c.room
		for _, station := range c.stations {
			switch sub.decisions[station] {
			case free:
				rows = append(rows, sub.rowOf[station])
			case kept:
				room--
			}
		}
		if room < 0 {
			return false
		}
		if len(rows) > room {
			sub.relaxation.addCut(rows, len(rows)-room)
		}
	}
	sub.cutsSeen = len(cuts)
	return true
}

// shareSold returns how much of a free station the relaxation sells.
func (sub *subproblem) shareSold(station int) float64 {
	return sub.relaxation.sold[sub.rowOf[station]]
}

// keepingOrder returns the free stations, starting with those that the relaxation sells least. Among equals the more
// valuable station comes first.
func (sub *subproblem) keepingOrder(values []float64) []int {
	roundedShare := func(station int) float64 { return math.Round(shareSteps * sub.shareSold(station)) }
	order := slices.Clone(sub.freeStations)
	slices.SortStableFunc(order, func(p, q int) int {
		leastSoldFirst := cmp.Compare(roundedShare(p), roundedShare(q))
		return cmp.Or(leastSoldFirst, cmp.Compare(values[q], values[p]))
	})
	return order
}

// mostInDoubt returns the free station with the most value that the relaxation neither wholly sells nor wholly keeps.
func (sub *subproblem) mostInDoubt(values []float64) int {
	best, most := sub.freeStations[0], math.Inf(-1)
	for _, station := range sub.freeStations {
		share := sub.shareSold(station)
		doubt := values[station] * (min(share, 1-share) + leastDoubt)
		if doubt > most {
			best, most = station, doubt
		}
	}
	return best
}
