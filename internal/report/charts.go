package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/mergerlab/mergerlab/internal/chart"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/reports/v1"
)

// A chart has at most so many categories, and points along its lines or in its scatter.
const mostCategories, mostPoints = 24, 5000

// figure gathers a chart's points.
type figure struct {
	*pb.Chart
	// factor turns the figures into the unit of the axis.
	factor float64
}

func newFigure(kind pb.ChartKind, title, across, value string) figure {
	return figure{&pb.Chart{Kind: kind, Title: title, XLabel: across, ValueLabel: value}, 1}
}

func bars(title, categories, value string) figure {
	return newFigure(pb.ChartKind_CHART_KIND_BARS, title, categories, value)
}

func dots(title, categories, value string) figure {
	return newFigure(pb.ChartKind_CHART_KIND_DOTS, title, categories, value)
}

func lines(title, across, value string) figure {
	return newFigure(pb.ChartKind_CHART_KIND_LINES, title, across, value)
}

func scatter(title, across, value string) figure {
	return newFigure(pb.ChartKind_CHART_KIND_SCATTER, title, across, value)
}

// inPercent shows fractions as percentages.
func (f figure) inPercent() figure {
	f.ValueLabel, f.factor = f.ValueLabel+" (%)", 100
	return f
}

// add takes a value, and perhaps both ends of its interval. It skips a value that is absent.
func (f figure) add(p *pb.ChartPoint, value *float64, ends []*float64) {
	if value == nil {
		return
	}
	if p.Value = f.factor * *value; len(ends) == 2 && ends[0] != nil && ends[1] != nil {
		p.Lower, p.Upper = new(f.factor**ends[0]), new(f.factor**ends[1])
	}
	f.Points = append(f.Points, p)
}

// mark adds a bar or a dot.
func (f figure) mark(series, category string, value *float64, ends ...*float64) {
	f.add(&pb.ChartPoint{Series: series, Category: category}, value, ends)
}

// plot adds a point to a line or a scatter.
func (f figure) plot(series string, x float64, value *float64, ends ...*float64) {
	f.add(&pb.ChartPoint{Series: series, X: x}, value, ends)
}

func charts(figures ...figure) (list []*pb.Chart) {
	for _, f := range figures {
		list = append(list, f.Chart)
	}
	return list
}

// drawable cuts a chart down to what can be read, and says so in its title.
func drawable(c *pb.Chart) *pb.Chart {
	c.Points = where(c.GetPoints(), func(p *pb.ChartPoint) bool {
		return math.Abs(p.GetX())+math.Abs(p.GetY())+math.Abs(p.GetValue())+math.Abs(p.GetLower())+math.Abs(p.GetUpper()) < 1e200
	})
	keep := func(names []string, name func(*pb.ChartPoint) string) {
		c.Points = where(c.GetPoints(), func(p *pb.ChartPoint) bool { return slices.Contains(names, name(p)) })
	}
	if series := chart.Distinct(c.GetPoints(), (*pb.ChartPoint).GetSeries); len(series) > chart.MaxSeries {
		keep(series[:chart.MaxSeries], (*pb.ChartPoint).GetSeries)
		c.Title += fmt.Sprintf(" (the first %d of %d series)", chart.MaxSeries, len(series))
	}
	bySize := slices.SortedStableFunc(slices.Values(c.GetPoints()), func(a, b *pb.ChartPoint) int { return cmp.Compare(math.Abs(b.GetValue()), math.Abs(a.GetValue())) })
	if categories := chart.Distinct(bySize, (*pb.ChartPoint).GetCategory); len(categories) > mostCategories {
		keep(categories[:mostCategories], (*pb.ChartPoint).GetCategory)
		c.Title += fmt.Sprintf(" (the %d largest of %s)", mostCategories, number(float64(len(categories))))
	}
	if n := len(c.GetPoints()); n > mostPoints && c.GetKind() != pb.ChartKind_CHART_KIND_HEAT_MAP {
		stride, seen := (n+mostPoints-1)/mostPoints, map[string]int{}
		c.Points = where(c.GetPoints(), func(p *pb.ChartPoint) bool {
			seen[p.GetSeries()]++
			return seen[p.GetSeries()]%stride == 1
		})
		c.Title += fmt.Sprintf(" (one point in %d)", stride)
	}
	return c
}
