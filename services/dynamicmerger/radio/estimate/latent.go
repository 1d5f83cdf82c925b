package estimate

import (
	"context"
	"fmt"
	"math/bits"
	"slices"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio/history"
)

// maxLatentStates bounds the latent states of one month.
const maxLatentStates = 1 << 16

// CrowdedError says that the events after one of a market's snapshots have too many subsets.
type CrowdedError struct{ Market, Snapshot, Acquisitions, Changes int }

func (e *CrowdedError) Error() string {
	return fmt.Sprintf("%d acquisitions in one month and %d changes of format make more than %d latent states",
		e.Acquisitions, e.Changes, maxLatentStates)
}

// interval is the time between two snapshots. A latent state is a version of the stations' formats, with
// a subset of the present month's acquisitions. Its number is subset·versions + version, where bit k of the subset says
// whether acquisition k has happened.
type interval struct {
	// versions is their number. Version 0 holds at the start, and the version last holds at the end.
	versions, last int
	spells         []spell
}

// spell is one month with acquisitions, or a run of months without.
type spell struct {
	months float64
	// situations holds the situation of each latent state.
	situations []int32
	edges      []edge
	// depth is the most events that a path through the spell needs.
	depth int
}

// edge is a move of one station between latent states.
type edge struct {
	from, to, channel int32
	// part is the station's part of the channel's rate, which like stations share.
	part float64
}

// newInterval enumerates the latent states after a snapshot, and adds their situations to the market.
func (m *market) newInterval(ctx context.Context, snapshot, unseen int) (*interval, error) {
	before := m.History.Snapshots[snapshot]
	after := m.History.Snapshots[snapshot+1]
	if m.arrival[NationalRepositioning]+m.arrival[LocalRepositioning] == 0 {
		unseen = 0
	}

	// The month with the most acquisitions has the most latent states.
	dealsIn, mostDeals := dealsByMonth(m.History.Acquisitions, before.Month, after.Month)
	seenChanges := countChanges(before.Stations, after.Stations)
	versions, ok := listVersions(before.Stations, after.Stations, m.formats, unseen)
	// The middle test keeps the shift from overflowing.
	if !ok || mostDeals > bits.Len(maxLatentStates) || len(versions)<<mostDeals > maxLatentStates {
		return nil, &CrowdedError{
			Market:       m.number,
			Snapshot:     snapshot,
			Acquisitions: mostDeals,
			Changes:      seenChanges,
		}
	}
	lastFormats := formatsOf(after.Stations)
	in := &interval{
		versions: len(versions),
		last:     slices.IndexFunc(versions, func(v version) bool { return slices.Equal(v.formats, lastFormats) }),
	}

	owners := m.ownersOf(before.Stations)
	month := before.Month
	for month < after.Month && ctx.Err() == nil {
		// A run of months without acquisitions makes one spell.
		deals := dealsIn[month]
		end := month + 1
		for len(deals) == 0 && end < after.Month && len(dealsIn[end]) == 0 {
			end++
		}
		s := m.newSpell(owners, deals, versions)
		s.months = float64(end - month)
		s.depth = len(deals) + seenChanges + unseen
		in.spells = append(in.spells, s)

		for _, deal := range deals {
			owners[deal.Station] = deal.Buyer
		}
		month = end
	}
	return in, ctx.Err()
}

// dealsByMonth returns the acquisitions in each month from first up to end, and the most in any of those months.
func dealsByMonth(all []history.Acquisition, first, end int) (byMonth map[int][]history.Acquisition, most int) {
	byMonth = map[int][]history.Acquisition{}
	for _, a := range all {
		if first <= a.Month && a.Month < end {
			byMonth[a.Month] = append(byMonth[a.Month], a)
			most = max(most, len(byMonth[a.Month]))
		}
	}
	return byMonth, most
}

// countChanges returns the number of stations whose format differs between two snapshots.
func countChanges(before, after []history.Station) int {
	changes := 0
	for j := range before {
		if before[j].Format != after[j].Format {
			changes++
		}
	}
	return changes
}

// ownersOf returns each station's owner, with the local owners numbered after the national ones.
func (s *shape) ownersOf(stations []history.Station) []int {
	owners := make([]int, len(stations))
	for j, station := range stations {
		owners[j] = station.Owner
		if station.Owner == radio.LocalOwner {
			owners[j] = s.owners
		}
	}
	return owners
}

// newSpell lists a spell's latent states and the edges between them. It takes each station's owner before the deals.
func (m *market) newSpell(ownersBefore []int, deals []history.Acquisition, versions []version) spell {
	var s spell
	latentState := func(subset, version int) int32 { return int32(subset*len(versions) + version) }
	owners := slices.Clone(ownersBefore)
	counts := make([]uint8, m.cells())

	for subset := range 1 << len(deals) {
		happened := func(deal int) bool { return subset&(1<<deal) != 0 }
		copy(owners, ownersBefore)
		for k, deal := range deals {
			if happened(k) {
				owners[deal.Station] = deal.Buyer
			}
		}

		for v, version := range versions {
			// The latent state's situation is its stations, counted by slot and format.
			clear(counts)
			for j, owner := range owners {
				counts[m.cell(owner, int(version.formats[j]))]++
			}
			seats := m.sort(counts)
			s.situations = append(s.situations, m.situation(counts))

			// The edges are the deals that are still to come, and the changes that lead to another version.
			addEdge := func(owner, from, to int, next int32) {
				slot := int(seats[owner])
				likeStations := counts[m.source(slot, from, to)]
				s.edges = append(s.edges, edge{
					from:    latentState(subset, v),
					to:      next,
					channel: int32(m.channel(slot, from, to)),
					part:    1 / float64(likeStations),
				})
			}
			for k, deal := range deals {
				if !happened(k) {
					format := int(version.formats[deal.Station])
					addEdge(deal.Buyer, format, format, latentState(subset|1<<k, v))
				}
			}
			for _, c := range version.changes {
				addEdge(owners[c.station], int(version.formats[c.station]), c.format, latentState(subset, c.version))
			}
		}
	}
	return s
}
