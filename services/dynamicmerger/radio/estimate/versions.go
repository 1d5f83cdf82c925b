package estimate

import (
	"slices"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio/history"
)

// version is one assignment of formats that the stations can have between two snapshots.
type version struct {
	// formats is by station.
	formats []uint8
	// detours is how many changes beyond those that show are needed to pass through the version.
	detours int
	changes []change
}

// change gives a station another format, and so leads to another version.
type change struct{ station, format, version int }

// listVersions lists the versions that lie on a path between two snapshots with at most unseen more changes than are
// seen. The first version is that of the earlier snapshot. It reports false if the versions are too many.
func listVersions(before, after []history.Station, formats, unseen int) (versions []version, ok bool) {
	first := formatsOf(before)
	versions = []version{{formats: first}}
	numbers := map[string]int{string(first): 0}

	// The list is the queue of a breadth-first search.
	for v := 0; v < len(versions); v++ {
		if len(versions) > maxLatentStates {
			return nil, false
		}
		next := slices.Clone(versions[v].formats)
		for j, own := range versions[v].formats {
			otherDetours := versions[v].detours - detour(before[j], after[j], int(own))
			for f := range formats {
				detours := otherDetours + detour(before[j], after[j], f)
				if f == int(own) || detours > unseen {
					continue
				}
				next[j] = uint8(f)
				number, known := numbers[string(next)]
				if !known {
					number = len(versions)
					numbers[string(next)] = number
					versions = append(versions, version{formats: slices.Clone(next), detours: detours})
				}
				versions[v].changes = append(versions[v].changes, change{station: j, format: f, version: number})
			}
			next[j] = own
		}
	}
	return versions, true
}

// detour returns how many more changes than are seen a station makes if it passes through a format.
func detour(before, after history.Station, format int) int {
	switch {
	case format == before.Format || format == after.Format:
		return 0
	case before.Format == after.Format:
		// The station goes there and back.
		return 2
	}
	return 1
}

func formatsOf(stations []history.Station) []uint8 {
	formats := make([]uint8, len(stations))
	for j, s := range stations {
		formats[j] = uint8(s.Format)
	}
	return formats
}
