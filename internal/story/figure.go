package story

import pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/reports/v1"

// WithIntervals ends the title of a chart that shows them.
const WithIntervals = ", with confidence intervals"

// MostCategories is the most that a page draws in one chart. Of any more, it keeps those with the largest values.
const MostCategories = 24

// Figure gathers a chart's points.
type Figure struct {
	*pb.Chart
	// factor turns the figures into the unit of the axis.
	factor float64
}

// NewFigure starts a chart of any kind. The last two arguments label its axes.
func NewFigure(kind pb.ChartKind, title, across, value string) Figure {
	chart := &pb.Chart{
		Kind:       kind,
		Title:      title,
		XLabel:     across,
		ValueLabel: value,
	}
	return Figure{Chart: chart, factor: 1}
}

// Bars starts a chart with a bar for each category.
func Bars(title, categories, value string) Figure {
	return NewFigure(pb.ChartKind_CHART_KIND_BARS, title, categories, value)
}

// Dots starts a chart with a dot for each category.
func Dots(title, categories, value string) Figure {
	return NewFigure(pb.ChartKind_CHART_KIND_DOTS, title, categories, value)
}

// Lines starts a chart with a line for each series.
func Lines(title, across, value string) Figure {
	return NewFigure(pb.ChartKind_CHART_KIND_LINES, title, across, value)
}

// Scatter starts a scatter plot.
func Scatter(title, across, value string) Figure {
	return NewFigure(pb.ChartKind_CHART_KIND_SCATTER, title, across, value)
}

// InPercent shows fractions as percentages.
func (f Figure) InPercent() Figure {
	f.ValueLabel += " (%)"
	f.factor = 100
	return f
}

// Add gives a point its value, and perhaps both ends of its interval. A point with no value is left out.
func (f Figure) Add(p *pb.ChartPoint, value *float64, ends ...*float64) {
	if value == nil {
		return
	}
	p.Value = f.factor * *value
	if len(ends) == 2 && ends[0] != nil && ends[1] != nil {
		p.Lower = new(f.factor * *ends[0])
		p.Upper = new(f.factor * *ends[1])
	}
	f.Points = append(f.Points, p)
}

// Mark adds a bar or a dot.
func (f Figure) Mark(series, category string, value *float64, ends ...*float64) {
	f.Add(&pb.ChartPoint{Series: series, Category: category}, value, ends...)
}

// Plot adds a point to a line or a scatter plot.
func (f Figure) Plot(series string, x float64, value *float64, ends ...*float64) {
	f.Add(&pb.ChartPoint{Series: series, X: x}, value, ends...)
}
