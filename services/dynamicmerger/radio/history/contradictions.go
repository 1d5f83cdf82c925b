package history

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

// Contradiction is a record that the other records, or the cap, rule out.
type Contradiction struct {
	// Acquisition is the acquisition at fault, or −1 if the fault is a Station in a Snapshot.
	Acquisition, Snapshot, Station int
	// Earlier is the acquisition that the record conflicts with, or −1.
	Earlier int
	Reason  string
}

func (c Contradiction) Error() string { return c.Reason }

// noAcquisition stands for the number of an acquisition where there is none.
const noAcquisition = -1

// Contradictions returns the contradictions in a history of the right shape, at most one for each station. An owner may
// start above the cap, but cannot buy past it.
func (h *History) Contradictions(ownershipCap int) []Contradiction {
	const outsideSample = "is sold outside the months from the market's first observation up to, but not including, its last"
	l := h.newLedger(ownershipCap)
	waiting := h.acquisitionsByMonth()
	for n, snapshot := range h.Snapshots {
		// A snapshot is taken at the start of its month, after the acquisitions of all earlier months.
		for len(waiting) > 0 && h.Acquisitions[waiting[0]].Month < snapshot.Month {
			if n == 0 {
				l.refuse(waiting[0], outsideSample)
			} else {
				l.buy(waiting[0])
			}
			waiting = waiting[1:]
		}
		l.compare(n)
	}
	for _, k := range waiting {
		l.refuse(k, outsideSample)
	}
	return l.found
}

// acquisitionsByMonth returns the numbers of the acquisitions, earliest first.
func (h *History) acquisitionsByMonth() []int {
	order := make([]int, len(h.Acquisitions))
	for k := range order {
		order[k] = k
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(h.Acquisitions[a].Month, h.Acquisitions[b].Month) })
	return order
}

// ledger follows the stations' owners from the first snapshot through the acquisitions.
type ledger struct {
	history      *History
	ownershipCap int
	// sizes counts each national owner's stations.
	sizes []int
	// By station, owners holds its present owner, soldBy the acquisition that sold it, and faulted whether it has a
	// contradiction already.
	owners, soldBy []int
	faulted        []bool
	found          []Contradiction
}

func (h *History) newLedger(ownershipCap int) *ledger {
	stations := h.Snapshots[0].Stations
	l := &ledger{
		history:      h,
		ownershipCap: ownershipCap,
		sizes:        make([]int, len(h.Owners)),
		owners:       make([]int, len(stations)),
		soldBy:       slices.Repeat([]int{noAcquisition}, len(stations)),
		faulted:      make([]bool, len(stations)),
	}
	for j, s := range stations {
		l.owners[j] = s.Owner
		if s.Owner != radio.LocalOwner {
			l.sizes[s.Owner]++
		}
	}
	return l
}

// buy enters acquisition k, or refuses it if the model rules it out.
func (l *ledger) buy(k int) {
	names := l.history.Owners
	a := l.history.Acquisitions[k]
	holder := l.owners[a.Station]
	switch {
	case l.soldBy[a.Station] != noAcquisition:
		l.refuse(k, "is sold twice; a national owner never sells in this model")
	case holder != radio.LocalOwner:
		l.refuse(k, fmt.Sprintf(
			"already belongs to the national owner %q at the start of the market's first month; only local owners sell", names[holder]))
	case l.sizes[a.Buyer] >= l.ownershipCap:
		l.refuse(k, fmt.Sprintf("would give %q %d stations, past the cap of %d", names[a.Buyer], l.sizes[a.Buyer]+1, l.ownershipCap))
	default:
		l.owners[a.Station] = a.Buyer
		l.soldBy[a.Station] = k
		l.sizes[a.Buyer]++
	}
}

// refuse notes what is wrong with the station of acquisition k.
func (l *ledger) refuse(k int, problem string) {
	l.note(Contradiction{Acquisition: k, Station: l.history.Acquisitions[k].Station}, problem)
}

// compare notes each station whose owner in a snapshot is not its owner in the ledger.
func (l *ledger) compare(snapshot int) {
	h := l.history
	for j, s := range h.Snapshots[snapshot].Stations {
		if s.Owner == l.owners[j] {
			continue
		}
		problem := fmt.Sprintf("belongs to %s here, but to %s by the acquisitions of earlier months",
			h.describeOwner(s.Owner), h.describeOwner(l.owners[j]))
		l.note(Contradiction{Acquisition: noAcquisition, Snapshot: snapshot, Station: j}, problem)
	}
}

// note completes and keeps a contradiction, unless its station has one already. The problem follows the station's name.
func (l *ledger) note(c Contradiction, problem string) {
	if l.faulted[c.Station] {
		return
	}
	l.faulted[c.Station] = true
	c.Earlier = l.soldBy[c.Station]
	c.Reason = fmt.Sprintf("station %q %s", l.history.Stations[c.Station], problem)
	l.found = append(l.found, c)
}

func (h *History) describeOwner(owner int) string {
	if owner == radio.LocalOwner {
		return "a local owner"
	}
	return fmt.Sprintf("%q", h.Owners[owner])
}
