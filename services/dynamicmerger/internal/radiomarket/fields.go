package radiomarket

import (
	"slices"

	"github.com/mergerlab/mergerlab/internal/text"
)

// fields reads the fields of one market, most of which are lists by format.
type fields struct {
	*Reader
	place   Place
	formats []string
}

// path returns the whole path of one of the market's fields.
func (f fields) path(field string) string {
	return f.place.Field + field
}

func (f fields) reject(field, format string, args ...any) {
	f.Faults.Add(f.path(field), format, args...)
}

func (f fields) rejectLength(field string, length int, orElse string) {
	formats := text.List(f.formats, len(f.formats), mostNamed)
	f.reject(field, "it has a length of %d, but needs one value for each format (%s)%s", length, formats, orElse)
}

// counts reads stations by format. An empty list means no stations.
func (f fields) counts(field string, given []int32) []int {
	counts := make([]int, len(f.formats))
	if len(given) != len(counts) && len(given) > 0 {
		f.rejectLength(field, len(given), "")
	}
	for format := range min(len(given), len(counts)) {
		counts[format] = int(given[format])
	}
	return counts
}

// byFormat reads a list in which one value may stand for all formats. An empty list takes the fallback, which is also
// one value or one for each format.
func (f fields) byFormat(field string, given []float64, fallback ...float64) []float64 {
	if len(given) == 0 {
		given = fallback
	}
	switch len(given) {
	case len(f.formats):
		return given
	case 1:
		return slices.Repeat(given, len(f.formats))
	}
	f.rejectLength(field, len(given), ", or one for all")
	return make([]float64, len(f.formats))
}

// oneOrByFormat reads a pair of fields such as cost and format_costs, of which a message may set only one.
func (f fields) oneOrByFormat(message, name string, forAll float64, byFormat []float64) []float64 {
	if forAll != 0 && len(byFormat) > 0 {
		f.reject(message+"."+name, "give either this or format_%ss, not both", name)
	}
	return f.byFormat(message+".format_"+name+"s", byFormat, forAll)
}
