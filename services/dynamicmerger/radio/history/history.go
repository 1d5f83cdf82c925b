// Package history holds what is seen of a radio market over time: who owns each station and its format
// now and then, and the month of each acquisition. It checks such a record, and simulates one.
package history

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

// Station is one outside the fringe. Its Owner is a national owner, or [radio.LocalOwner].
type Station struct{ Owner, Format int }

// Snapshot is every station at the start of a month.
type Snapshot struct {
	Month    int
	Stations []Station
}

// Acquisition is a national owner's purchase of a local owner's station, at some time within a month.
type Acquisition struct{ Month, Station, Buyer int }

// History is one market's.
type History struct {
	// Owners and Stations are the names of the national owners, entrants included, and of the stations.
	Owners, Stations []string
	// Snapshots are in the order of time.
	Snapshots    []Snapshot
	Acquisitions []Acquisition
}

// State counts some stations by owner and format.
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

// Contradiction is a record that the others, or the cap, rule out.
type Contradiction struct {
	// Acquisition is the one at fault, or −1 if that is a Station in a Snapshot.
	Acquisition, Snapshot, Station int
	// Earlier is the acquisition that it conflicts with, or −1.
	Earlier int
	Reason  string
}

func (c Contradiction) Error() string { return c.Reason }

// Validate reports a history of the wrong shape, or else its first contradiction.
func (h *History) Validate(formats, ownershipCap int) error {
	sound := len(h.Snapshots) > 1 && len(h.Stations) > 0
	for k, s := range h.Snapshots {
		sound = sound && len(s.Stations) == len(h.Stations) && (k == 0 || s.Month > h.Snapshots[k-1].Month) && !slices.ContainsFunc(s.Stations, func(s Station) bool {
			return s.Owner < radio.LocalOwner || s.Owner >= len(h.Owners) || s.Format < 0 || s.Format >= formats
		})
	}
	for _, a := range h.Acquisitions {
		sound = sound && a.Buyer >= 0 && a.Buyer < len(h.Owners) && a.Station >= 0 && a.Station < len(h.Stations)
	}
	if !sound {
		return fmt.Errorf("a history needs two snapshots or more, in order, each with all %d stations, and only known owners and formats", len(h.Stations))
	}
	if found := h.Contradictions(ownershipCap); len(found) > 0 {
		return found[0]
	}
	return nil
}

// Contradictions returns those of a history of the right shape, at most one for each station. An owner may
// start above the cap, but cannot buy past it.
func (h *History) Contradictions(ownershipCap int) (found []Contradiction) {
	stations, sizes := slices.Clone(h.Snapshots[0].Stations), make([]int, len(h.Owners))
	for _, s := range stations {
		if s.Owner != radio.LocalOwner {
			sizes[s.Owner]++
		}
	}
	soldBy, faulted := slices.Repeat([]int{-1}, len(stations)), make([]bool, len(stations))
	fault := func(c Contradiction, format string, args ...any) {
		if !faulted[c.Station] {
			c.Earlier, c.Reason = soldBy[c.Station], fmt.Sprintf("station %q ", h.Stations[c.Station])+fmt.Sprintf(format, args...)
			found, faulted[c.Station] = append(found, c), true
		}
	}
	buy := func(k int, inSample bool) {
		a := h.Acquisitions[k]
		switch c, holder := (Contradiction{Acquisition: k, Station: a.Station}), stations[a.Station].Owner; {
		case !inSample:
			fault(c, "is sold outside the months from the market's first observation up to, but not including, its last")
		case soldBy[a.Station] >= 0:
			fault(c, "is sold twice; a national owner never sells in this model")
		case holder != radio.LocalOwner:
			fault(c, "already belongs to the national owner %q at the start of the market's first month; only local owners sell", h.Owners[holder])
		case sizes[a.Buyer] >= ownershipCap:
			fault(c, "would give %q %d stations, past the cap of %d", h.Owners[a.Buyer], sizes[a.Buyer]+1, ownershipCap)
		default:
			stations[a.Station].Owner, soldBy[a.Station] = a.Buyer, k
			sizes[a.Buyer]++
		}
	}
	waiting := make([]int, len(h.Acquisitions))
	for k := range waiting {
		waiting[k] = k
	}
	slices.SortStableFunc(waiting, func(a, b int) int { return cmp.Compare(h.Acquisitions[a].Month, h.Acquisitions[b].Month) })
	for n, snapshot := range h.Snapshots {
		for ; len(waiting) > 0 && h.Acquisitions[waiting[0]].Month < snapshot.Month; waiting = waiting[1:] {
			buy(waiting[0], n > 0)
		}
		for j, s := range snapshot.Stations {
			if s.Owner != stations[j].Owner {
				fault(Contradiction{Acquisition: -1, Snapshot: n, Station: j}, "belongs to %s here, but to %s by the acquisitions of earlier months", h.owner(s), h.owner(stations[j]))
			}
		}
	}
	for _, k := range waiting {
		buy(k, false)
	}
	return found
}

func (h *History) owner(s Station) string {
	if s.Owner == radio.LocalOwner {
		return "a local owner"
	}
	return fmt.Sprintf("%q", h.Owners[s.Owner])
}
