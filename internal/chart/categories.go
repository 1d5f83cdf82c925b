package chart

import (
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/reports/v1"
)

// rows draws a row for each category, from the top down, in which each series has a lane.
type rows struct {
	*pb.Chart
	categories, series []string
	// shared says that no category has two series, so that one lane will do.
	shared bool
}

// addCategories returns the height that the plot needs.
func addCategories(p *plot.Plot, c *pb.Chart, series []string) vg.Length {
	r := rows{Chart: c, categories: Distinct(c.GetPoints(), (*pb.ChartPoint).GetCategory), series: series}
	r.shared = len(r.categories) == len(c.GetPoints())
	var names plot.ConstantTicks
	for k, name := range r.categories {
		// A tick without a label would count as a minor one.
		names = append(names, plot.Tick{Value: -float64(k), Label: label(name) + " "})
	}
	grid := newGrid()
	if c.GetKind() == pb.ChartKind_CHART_KIND_BARS {
		grid.Horizontal.Color = nil
	}
	p.Add(grid, r)
	least, most := extent(c.GetPoints())
	p.X.Min, p.X.Max = padded(min(least, 0), max(most, 0))
	p.Y.Min, p.Y.Max, p.Y.Tick.Marker, p.Y.Tick.Length, p.Y.Width = 0.4-float64(len(names)), 0.6, names, 0, 0
	p.X.Label.Text, p.Y.Label.Text = p.Y.Label.Text, p.X.Label.Text
	return max(110, 48+vg.Length(len(names)*max(14, 5+6*r.lanes())))
}

func (r rows) lanes() int {
	if r.shared {
		return 1
	}
	return len(r.series)
}

func (r rows) Plot(c draw.Canvas, p *plot.Plot) {
	across, up := p.Transforms(&c)
	lane := min(0.76*(up(1)-up(0))/vg.Length(r.lanes()), 16)
	for _, point := range r.GetPoints() {
		series := slices.Index(r.series, point.GetSeries())
		x, y := across(point.GetValue()), up(-float64(slices.Index(r.categories, point.GetCategory())))
		y += lane * (vg.Length(r.lanes()-1)/2 - vg.Length(series%r.lanes()))
		whisker := draw.LineStyle{Color: colour(series), Width: 1.4}
		if r.GetKind() == pb.ChartKind_CHART_KIND_BARS {
			c.FillPolygon(colour(series), []vg.Point{{X: across(0), Y: y - lane/2}, {X: x, Y: y - lane/2}, {X: x, Y: y + lane/2}, {X: across(0), Y: y + lane/2}})
			whisker = draw.LineStyle{Color: letters.Color, Width: 1}
		} else {
			c.DrawGlyphNoClip(draw.GlyphStyle{Color: colour(series), Radius: 2.4, Shape: draw.CircleGlyph{}}, vg.Point{X: x, Y: y})
		}
		if point.Lower != nil && point.Upper != nil {
			c.StrokeLine2(whisker, across(point.GetLower()), y, across(point.GetUpper()), y)
		}
	}
	c.StrokeLine2(rule, across(0), c.Min.Y, across(0), c.Max.Y)
}
