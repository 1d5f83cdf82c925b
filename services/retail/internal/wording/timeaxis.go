package wording

import (
	"cmp"
	"fmt"

	"github.com/mergerlab/mergerlab/internal/story"
	reportsv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/reports/v1"
)

// largestWrittenInFull is the largest number that a chart's axis does not shorten, as it shortens 201912 to 202k.
const largestWrittenInFull = 9999

// Dated is a row of results for one period.
type Dated interface {
	GetPeriod() int32
	GetPeriodLabel() string
}

// PeriodLabel returns a period's label, or else its number, since a stored result may have no labels.
func PeriodLabel(number int32, label string) string { return cmp.Or(label, fmt.Sprint(number)) }

// TimeAxis gives the place of each period's number along a chart. It is nil where the numbers can serve as they are.
type TimeAxis map[int32]float64

// NewTimeAxis takes rows in which the periods first appear in order, with none left out. It sets the periods 1 apart,
// as numbers such as 201912 and 202001 are not.
func NewTimeAxis[Row Dated](rows []Row) TimeAxis {
	axis := TimeAxis{}
	numbersServe := true
	for _, row := range rows {
		number := row.GetPeriod()
		if _, placed := axis[number]; placed {
			continue
		}
		axis[number] = float64(len(axis))

		isOwnLabel := PeriodLabel(number, row.GetPeriodLabel()) == fmt.Sprint(number)
		if !isOwnLabel || number > largestWrittenInFull {
			numbersServe = false
		}
	}
	if numbersServe {
		return nil
	}
	return axis
}

// Plot adds a value in a row's period to a line, perhaps with both ends of its band.
func (axis TimeAxis) Plot(f story.Figure, series string, row Dated, value *float64, ends ...*float64) {
	if axis == nil {
		f.Plot(series, float64(row.GetPeriod()), value, ends...)
		return
	}
	point := &reportsv1.ChartPoint{
		Series: series,
		X:      axis[row.GetPeriod()],
		XLabel: PeriodLabel(row.GetPeriod(), row.GetPeriodLabel()),
	}
	f.Add(point, value, ends...)
}
