package radio

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio/internal/states"
)

// State says who owns the stations outside the fringe.
type State struct {
	// National holds each national owner's stations by format. A potential entrant has none.
	National [][]int
	// Local counts the local owners by format.
	Local []int
}

// Describe words a state, as "national owners (2 music, 1 talk) and (none); local owners (3 talk)".
func (s State) Describe(formats []string) string {
	locals := "local owners (" + DescribeStations(s.Local, formats) + ")"
	if len(s.National) == 0 {
		return locals
	}
	portfolios := make([]string, len(s.National))
	for k, stations := range s.National {
		portfolios[k] = DescribeStations(stations, formats)
	}
	return "national owners (" + strings.Join(portfolios, ") and (") + "); " + locals
}

// DescribeStations words counts by format, as "2 music, 1 talk" or "none".
func DescribeStations(stations []int, formats []string) string {
	var parts []string
	for f, n := range stations {
		if n > 0 {
			parts = append(parts, fmt.Sprint(n, " ", formats[f]))
		}
	}
	return cmp.Or(strings.Join(parts, ", "), "none")
}

// Stations returns the number of stations.
func (s State) Stations() int { return states.State(s).Stations() }

// inFormat returns the number of stations in a format, whoever owns them.
func (s State) inFormat(format int) int {
	stations := s.Local[format]
	for _, portfolio := range s.National {
		stations += portfolio[format]
	}
	return stations
}

// Clone returns a copy that shares no memory.
func (s State) Clone() State {
	clone := State{National: slices.Clone(s.National), Local: slices.Clone(s.Local)}
	for k, stations := range s.National {
		clone.National[k] = slices.Clone(stations)
	}
	return clone
}

// AfterAcquisition returns the state once a national owner has bought a local owner in a format.
func (s State) AfterAcquisition(owner, format int) State {
	next := s.Clone()
	next.National[owner][format]++
	next.Local[format]--
	return next
}

func sum(counts []int) int {
	total := 0
	for _, n := range counts {
		total += n
	}
	return total
}
