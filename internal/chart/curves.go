package chart

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/reports/v1"
)

const (
	curvesHeight = 230
	// A line gets dots if it has at most mostMarked points.
	mostMarked = 12
	// These are out of 255.
	bandOpacity    = 40
	scatterOpacity = 140
)

// dashes holds the series' patterns, which keep a line in sight where another line lies on it.
var dashes = [][]vg.Length{nil, {5, 2}, {1.5, 2}, {7, 2, 1.5, 2}}

// addCurves draws lines over their bands, or a scatter.
func addCurves(p *plot.Plot, c *pb.Chart, series []string) error {
	points := slices.Clone(c.GetPoints())
	slices.SortStableFunc(points, func(a, b *pb.ChartPoint) int { return cmp.Compare(a.GetX(), b.GetX()) })
	scatter := c.GetKind() == pb.ChartKind_CHART_KIND_SCATTER

	// All bands are drawn first, so that no band covers a line or a dot.
	p.Add(newGrid())
	var marks []plot.Plotter
	for k, name := range series {
		values, band := trace(points, name)
		if len(band) > 0 {
			p.Add(&plotter.Polygon{XYs: []plotter.XYs{band}, Color: translucent(k, bandOpacity)})
		}
		own, err := marksOf(values, k, scatter)
		if err != nil {
			return err
		}
		marks = append(marks, own...)
	}
	p.Add(marks...)

	if scatter {
		frameScatter(p, points)
	} else {
		frameLines(p, points)
	}
	if named := namedTicks(points); named != nil {
		p.X.Tick.Marker = named
	}
	return nil
}

// trace returns one series' values, and the outline of its band: along the lower ends and back along the upper ends.
func trace(points []*pb.ChartPoint, series string) (values, band plotter.XYs) {
	var lower, upper plotter.XYs
	for _, point := range points {
		if point.GetSeries() != series {
			continue
		}
		values = append(values, plotter.XY{X: point.GetX(), Y: point.GetValue()})
		if hasInterval(point) {
			lower = append(lower, plotter.XY{X: point.GetX(), Y: point.GetLower()})
			upper = append(upper, plotter.XY{X: point.GetX(), Y: point.GetUpper()})
		}
	}
	slices.Reverse(upper)
	return values, append(lower, upper...)
}

// marksOf returns the line and the dots that show a series' values.
func marksOf(values plotter.XYs, series int, scatter bool) ([]plot.Plotter, error) {
	line, dots, err := plotter.NewLinePoints(values)
	if err != nil {
		return nil, err
	}
	if scatter {
		dots.GlyphStyle = draw.GlyphStyle{Color: translucent(series, scatterOpacity), Radius: 1.7, Shape: draw.CircleGlyph{}}
		return []plot.Plotter{dots}, nil
	}
	line.LineStyle = draw.LineStyle{Color: colour(series), Width: 1.5, Dashes: dashes[series%len(dashes)]}
	if len(values) > mostMarked {
		return []plot.Plotter{line}, nil
	}
	dots.GlyphStyle = draw.GlyphStyle{Color: colour(series), Radius: 2, Shape: draw.CircleGlyph{}}
	return []plot.Plotter{line, dots}, nil
}

// frameScatter gives both axes the same range, and draws the line on which x and the value are equal. The points must be
// in the order of x.
func frameScatter(p *plot.Plot, points []*pb.ChartPoint) {
	least, most := extent(points)
	least = min(least, points[0].GetX())
	most = max(most, points[len(points)-1].GetX())
	p.Add(&plotter.Line{XYs: plotter.XYs{{X: least, Y: least}, {X: most, Y: most}}, LineStyle: rule})
	p.X.Min, p.X.Max = padded(least, most)
	p.Y.Min, p.Y.Max = padded(least, most)
}

// frameLines lets lines run from edge to edge. The points must be in the order of x.
func frameLines(p *plot.Plot, points []*pb.ChartPoint) {
	first, last := points[0].GetX(), points[len(points)-1].GetX()
	if last-first <= rounding*math.Abs(last) {
		first, last = padded(first, last)
	}
	p.X.Min, p.X.Max = first, last
	p.Y.Min, p.Y.Max = padded(extent(points))

	hasFractions := slices.ContainsFunc(points, func(point *pb.ChartPoint) bool { return point.GetX() != math.Trunc(point.GetX()) })
	p.X.Tick.Marker = ticks{whole: !hasFractions}
}
