package panel

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/text"
)

// MaxMonths bounds the months from a market's first row to its last.
const MaxMonths = 12_000

// unevenGaps is the ratio of gaps between months that suggests a misread code. The ratio for 961, 962 and 971 is 9.
const unevenGaps = 9

var unevenMonths = result.Warning("MONTHS_UNEVEN",
	"The months between observations range widely: %s. If they are codes such as 9607, write them as 1996-07.")

// Observation holds a market's rows in one month, sorted by station. It is never empty.
type Observation []Entry

// Month returns the number of the observation's month.
func (o Observation) Month() int { return o[0].Month }

// FirstRow returns a row by which a message can point to the observation.
func (o Observation) FirstRow() int { return o[0].Row }

// OutsideFringe returns the rows of the stations that are not in the fringe.
func (o Observation) OutsideFringe() []Entry {
	return slices.DeleteFunc(slices.Clone(o), func(entry Entry) bool { return entry.Fringe })
}

// Series is one market's observations, in the order of time. There is at least one.
type Series struct {
	Name string
	// Group is a position in [Panel.Groups].
	Group        int
	Observations []Observation
}

// FirstRow returns a row by which a message can point to the market.
func (s Series) FirstRow() int { return s.Observations[0].FirstRow() }

// Last returns the latest observation.
func (s Series) Last() Observation { return s.Observations[len(s.Observations)-1] }

// newSeries sorts a market's rows, and cuts them into months.
func (p *Panel) newSeries(name string, group int, entries []Entry) Series {
	slices.SortStableFunc(entries, func(a, b Entry) int { return cmp.Or(a.Month-b.Month, strings.Compare(a.Station, b.Station)) })
	series := Series{Name: name, Group: group}
	for k, entry := range entries {
		if k == 0 || entry.Month != entries[k-1].Month {
			series.Observations = append(series.Observations, nil)
		} else if previous := entries[k-1]; entry.Station == previous.Station {
			p.Columns.Station.Reject(entry.Row, "station %s is in %s too, with the same market and month",
				text.Quote(entry.Station), p.Table.Place(previous.Row))
		}
		latest := len(series.Observations) - 1
		series.Observations[latest] = append(series.Observations[latest], entry)
	}

	first := entries[0]
	last := entries[len(entries)-1]
	if span := last.Month - first.Month; span > MaxMonths {
		p.Columns.Month.Reject(last.Row, "it is %d months after %s; check both months", span, p.Table.Place(first.Row))
	}
	p.noteUnevenGaps(series)
	return series
}

func (p *Panel) noteUnevenGaps(s Series) {
	var gaps []int
	for k := 1; k < len(s.Observations); k++ {
		gaps = append(gaps, s.Observations[k].Month()-s.Observations[k-1].Month())
	}
	if len(gaps) == 0 {
		return
	}
	shortest := slices.Min(gaps)
	longest := slices.Max(gaps)
	if longest >= unevenGaps*shortest {
		p.in.Warnings.Note(unevenMonths, fmt.Sprintf("from %d to %d in %s", shortest, longest, text.Quote(s.Name)))
	}
}
