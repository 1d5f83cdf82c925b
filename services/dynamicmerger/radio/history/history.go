// Package history holds what is seen of a radio market over time: who owns each station and its format
// now and then, and the month of each acquisition. The package checks such a record for contradictions, and
// simulates a record from an equilibrium.
package history

import (
	"fmt"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

// Station is a station outside the fringe. Its Owner is a national owner, or [radio.LocalOwner].
type Station struct{ Owner, Format int }

// Snapshot is every station at the start of a month.
type Snapshot struct {
	Month    int
	Stations []Station
}

// Acquisition is a national owner's purchase of a local owner's station, at some time within a month.
type Acquisition struct{ Month, Station, Buyer int }

// History is the record of one market.
type History struct {
	// Owners and Stations are the names of the national owners, entrants included, and of the stations.
	Owners, Stations []string
	// Snapshots are in the order of time.
	Snapshots    []Snapshot
	Acquisitions []Acquisition
}

// State counts the given stations by owner and format.
func (h *History) State(stations []Station, formats int) radio.State {
	s := radio.State{Local: make([]int, formats)}
	for range h.Owners {
		s.National = append(s.National, make([]int, formats))
	}
	for _, station := range stations {
		if station.Owner == radio.LocalOwner {
			s.Local[station.Format]++
		} else {
			s.National[station.Owner][station.Format]++
		}
	}
	return s
}

// Validate reports a history of the wrong shape, or else its first contradiction.
func (h *History) Validate(formats, ownershipCap int) error {
	if !h.validSnapshots(formats) || !h.validAcquisitions() {
		return fmt.Errorf("a history needs two snapshots or more, in order, each with all %d stations, and only known owners and formats",
			len(h.Stations))
	}
	if found := h.Contradictions(ownershipCap); len(found) > 0 {
		return found[0]
	}
	return nil
}

func (h *History) validSnapshots(formats int) bool {
	if len(h.Snapshots) < 2 || len(h.Stations) == 0 {
		return false
	}
	for k, snapshot := range h.Snapshots {
		inOrder := k == 0 || snapshot.Month > h.Snapshots[k-1].Month
		if !inOrder || len(snapshot.Stations) != len(h.Stations) {
			return false
		}
		for _, s := range snapshot.Stations {
			knownOwner := s.Owner == radio.LocalOwner || isIndex(s.Owner, len(h.Owners))
			if !knownOwner || !isIndex(s.Format, formats) {
				return false
			}
		}
	}
	return true
}

func (h *History) validAcquisitions() bool {
	for _, a := range h.Acquisitions {
		if !isIndex(a.Buyer, len(h.Owners)) || !isIndex(a.Station, len(h.Stations)) {
			return false
		}
	}
	return true
}

// isIndex reports whether k is a place in a list with a length.
func isIndex(k, length int) bool { return k >= 0 && k < length }
