package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/mergerlab/mergerlab/internal/chart"
	"github.com/mergerlab/mergerlab/internal/story"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/reports/v1"
)

const (
	// mostPoints bounds those along a chart's lines or in its scatter.
	mostPoints = 5000
	// largestDrawn leaves room to compute the range of an axis without overflow.
	largestDrawn = 1e200
)

// drawable cuts a chart down to what can be read, and says so in its title.
func drawable(c *pb.Chart) *pb.Chart {
	c.Points = story.Where(c.GetPoints(), isDrawable)
	keepFirstSeries(c)
	keepLargestCategories(c)
	thin(c)
	return c
}

// isDrawable reports whether all of a point's figures are finite, and small enough to draw.
func isDrawable(p *pb.ChartPoint) bool {
	size := 0.0
	for _, figure := range []float64{p.GetX(), p.GetY(), p.GetValue(), p.GetLower(), p.GetUpper()} {
		size += math.Abs(figure)
	}
	return size < largestDrawn
}

// keepNamed drops the points whose name is not in a list.
func keepNamed(c *pb.Chart, names []string, nameOf func(*pb.ChartPoint) string) {
	c.Points = story.Where(c.GetPoints(), func(p *pb.ChartPoint) bool { return slices.Contains(names, nameOf(p)) })
}

func keepFirstSeries(c *pb.Chart) {
	series := chart.Distinct(c.GetPoints(), (*pb.ChartPoint).GetSeries)
	if len(series) > chart.MaxSeries {
		keepNamed(c, series[:chart.MaxSeries], (*pb.ChartPoint).GetSeries)
		c.Title += fmt.Sprintf(" (the first %d of %d series)", chart.MaxSeries, len(series))
	}
}

func keepLargestCategories(c *pb.Chart) {
	largestFirst := slices.SortedStableFunc(slices.Values(c.GetPoints()), func(a, b *pb.ChartPoint) int {
		return cmp.Compare(math.Abs(b.GetValue()), math.Abs(a.GetValue()))
	})
	categories := chart.Distinct(largestFirst, (*pb.ChartPoint).GetCategory)
	if len(categories) > story.MostCategories {
		keepNamed(c, categories[:story.MostCategories], (*pb.ChartPoint).GetCategory)
		c.Title += fmt.Sprintf(" (the %d largest of %s)", story.MostCategories, story.Number(float64(len(categories))))
	}
}

// thin keeps evenly spaced points of each series, if there are too many. A heat map needs all of its cells.
func thin(c *pb.Chart) {
	points := len(c.GetPoints())
	if points <= mostPoints || c.GetKind() == pb.ChartKind_CHART_KIND_HEAT_MAP {
		return
	}
	stride := (points + mostPoints - 1) / mostPoints
	seen := map[string]int{}
	c.Points = story.Where(c.GetPoints(), func(p *pb.ChartPoint) bool {
		seen[p.GetSeries()]++
		return seen[p.GetSeries()]%stride == 1
	})
	c.Title += fmt.Sprintf(" (one point in %d)", stride)
}
