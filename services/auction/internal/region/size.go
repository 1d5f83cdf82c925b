package region

import "github.com/mergerlab/mergerlab/internal/fault"

// These estimates of memory, in bytes, were fitted to the peaks that e2e/memory measures, so they include room for the
// garbage collector.
const (
	// pairBytes is for two stations that interfere: an edge each way in the builder, in the graph and in a region's graph.
	pairBytes = 768
	// stationBytes is for a station's record, its part in an auction, and the plans that checks leave behind.
	stationBytes = 8192
	// VariableTextBytes is the text that an exported formula or program has for each of its variables.
	VariableTextBytes = 64
)

// maxExported is the most conflicts that an exported formula or program may have.
const maxExported = 4_000_000

// graphBytes returns the memory of some stations, and of some pairs of them that interfere.
func graphBytes(stations, pairs int) float64 {
	return float64(pairBytes*pairs + stationBytes*stations)
}

// Size measures a region's constraints when they are written out in full.
type Size struct {
	// Variables counts the pairs of a station and a channel of its domain.
	Variables int
	// Exclusions counts the pairs of channels within one station's domain.
	Exclusions int
	// Conflicts counts the pairs of variables that interfere.
	Conflicts int
}

// Size counts the region's constraints, which takes a pass over all of them.
func (r *Region) Size() Size {
	var size Size
	for k := range r.Stations {
		channels := r.Graph.Domain(k).Len()
		size.Variables += channels
		size.Exclusions += channels * (channels - 1) / 2
	}
	for range r.Graph.Conflicts() {
		size.Conflicts++
	}
	return size
}

// CheckExport refuses an export that would be too large. The error calls the export what.
func (s Size) CheckExport(what string) error {
	if s.Conflicts > maxExported {
		return fault.TooLarge(what, s.Conflicts, maxExported, "conflicts", "export one region at a time")
	}
	return nil
}
