package estimate

import (
	"context"
	"fmt"
	"math/bits"
	"slices"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio/history"
)

// maxLatentStates bounds those of one month.
const maxLatentStates = 1 << 16

// CrowdedError says that the events after one of a market's snapshots have too many subsets.
type CrowdedError struct{ Market, Snapshot, Acquisitions, Changes int }

func (e *CrowdedError) Error() string {
	return fmt.Sprintf("%d acquisitions in one month and %d changes of format make more than %d latent states", e.Acquisitions, e.Changes, maxLatentStates)
}

// interval is the time between two snapshots. A latent state is a version of the stations' formats, with
// a subset of the present month's acquisitions: number subset·versions + version.
type interval struct {
	// The first version holds at the start, and the version last at the end.
	versions, last int
	spells         []spell
}

// spell is one month with acquisitions, or a run of months without.
type spell struct {
	months float64
	// situations holds that of each latent state.
	situations []int32
	edges      []edge
	// depth is the most events that a path through the spell needs.
	depth int
}

// edge is a move of one station between latent states. It has a part of its channel's rate.
type edge struct {
	from, to, channel int32
	part              float64
}

// change leads from one version of the formats to another.
type change struct{ station, format, version int }

// versions lists the formats that the stations can have between two snapshots, with the changes from each.
// They lie on paths that take at most unseen more changes than are seen.
func versions(before, after []history.Station, formats, unseen int) (list [][]uint8, changes [][]change, ok bool) {
	// detour is how many more changes a station makes if it passes through a format.
	detour := func(j int, f uint8) int {
		switch {
		case int(f) == before[j].Format || int(f) == after[j].Format:
			return 0
		case before[j].Format == after[j].Format:
			return 2
		}
		return 1
	}
	first := formatsOf(before)
	list, numbers, detours := [][]uint8{first}, map[string]int{string(first): 0}, []int{0}
	for v := 0; v < len(list); v++ {
		if len(list) > maxLatentStates {
			return nil, nil, false
		}
		next := slices.Clone(list[v])
		changes = append(changes, nil)
		for j, own := range list[v] {
			for f := range uint8(formats) {
				longer := detours[v] - detour(j, own) + detour(j, f)
				if f == own || longer > unseen {
					continue
				}
				next[j] = f
				n, known := numbers[string(next)]
				if !known {
					n, numbers[string(next)] = len(list), len(list)
					list, detours = append(list, slices.Clone(next)), append(detours, longer)
				}
				changes[v], next[j] = append(changes[v], change{j, int(f), n}), own
			}
		}
	}
	return list, changes, true
}

func formatsOf(stations []history.Station) []uint8 {
	formats := make([]uint8, len(stations))
	for j, s := range stations {
		formats[j] = uint8(s.Format)
	}
	return formats
}

// newInterval enumerates the latent states after a snapshot, and adds their situations to the market.
func (m *market) newInterval(ctx context.Context, snapshot, unseen int) (*interval, error) {
	before, after := m.History.Snapshots[snapshot], m.History.Snapshots[snapshot+1]
	if m.arrival[NationalRepositioning]+m.arrival[LocalRepositioning] == 0 {
		unseen = 0
	}
	byMonth, crowded := map[int][]history.Acquisition{}, &CrowdedError{Market: m.number, Snapshot: snapshot}
	for _, a := range m.History.Acquisitions {
		if before.Month <= a.Month && a.Month < after.Month {
			byMonth[a.Month] = append(byMonth[a.Month], a)
			crowded.Acquisitions = max(crowded.Acquisitions, len(byMonth[a.Month]))
		}
	}
	owners := make([]int, len(before.Stations))
	for j, s := range before.Stations {
		if owners[j] = s.Owner; s.Owner == radio.LocalOwner {
			owners[j] = m.owners
		}
		if s.Format != after.Stations[j].Format {
			crowded.Changes++
		}
	}
	formats, changes, ok := versions(before.Stations, after.Stations, m.formats, unseen)
	if !ok || crowded.Acquisitions > bits.Len(maxLatentStates) || len(formats)<<crowded.Acquisitions > maxLatentStates {
		return nil, crowded
	}
	end := formatsOf(after.Stations)
	in := &interval{versions: len(formats), last: slices.IndexFunc(formats, func(f []uint8) bool { return slices.Equal(f, end) })}
	for month := before.Month; month < after.Month && ctx.Err() == nil; {
		deals, months := byMonth[month], 1
		for len(deals) == 0 && month+months < after.Month && len(byMonth[month+months]) == 0 {
			months++
		}
		s := m.newSpell(owners, deals, formats, changes)
		s.months, s.depth = float64(months), len(deals)+crowded.Changes+unseen
		for _, a := range deals {
			owners[a.Station] = a.Buyer
		}
		in.spells, month = append(in.spells, s), month+months
	}
	return in, ctx.Err()
}

// newSpell takes each station's owner before the deals.
func (m *market) newSpell(before []int, deals []history.Acquisition, formats [][]uint8, changes [][]change) (s spell) {
	owners, counts := slices.Clone(before), make([]uint8, (m.owners+1)*m.formats)
	for subset := range 1 << len(deals) {
		for k, a := range deals {
			if owners[a.Station] = before[a.Station]; subset>>k&1 == 1 {
				owners[a.Station] = a.Buyer
			}
		}
		for version, format := range formats {
			clear(counts)
			for j, owner := range owners {
				counts[owner*m.formats+int(format[j])]++
			}
			seats := unmoved()
			for k := range m.owners {
				seats.shift(uint8(k), uint8(m.settle(counts, k, k+1)))
			}
			add := func(owner, from, to, subset, version int) {
				slot := int(seats[owner])
				s.edges = append(s.edges, edge{int32(len(s.situations)), int32(subset*len(formats) + version), int32(m.channel(slot, from, to)), 1 / float64(counts[m.source(slot, from, to)])})
			}
			for k, a := range deals {
				if f := int(format[a.Station]); subset>>k&1 == 0 {
					add(a.Buyer, f, f, subset|1<<k, version)
				}
			}
			for _, c := range changes[version] {
				add(owners[c.station], int(format[c.station]), c.format, subset, c.version)
			}
			s.situations = append(s.situations, m.situation(counts))
		}
	}
	return s
}

// situation returns the number of the position with some sorted counts, which it adds if it is new.
func (m *market) situation(counts []uint8) int32 {
	n, known := m.numbers[string(counts)]
	if !known {
		n = int32(len(m.situations))
		m.numbers[string(counts)], m.situations = n, append(m.situations, position{slices.Clone(counts), make([]float64, len(counts))})
	}
	return n
}
