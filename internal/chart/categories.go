package chart

import (
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/reports/v1"
)

const (
	// A row's height is rowPadding plus laneHeight for each lane, and at least leastRowHeight.
	rowPadding     = 5
	laneHeight     = 6
	leastRowHeight = 14
	// The chart's height is axisHeight plus its rows, and at least leastHeight.
	axisHeight  = 48
	leastHeight = 110
	// The lanes fill the share laneShare of a row, but no lane is thicker than thickestLane.
	laneShare    = 0.76
	thickestLane = 16
)

// rows draws a row of bars or dots for each category, in which each series has a lane. Category k is at y = −k, so the
// categories run from the top down.
type rows struct {
	*pb.Chart
	categories, series []string
	// lanes is the number of lanes in a row.
	lanes int
}

// addCategories draws bars or dots, and returns the height that the plot needs.
func addCategories(p *plot.Plot, c *pb.Chart, series []string) vg.Length {
	r := rows{
		Chart:      c,
		categories: Distinct(c.GetPoints(), (*pb.ChartPoint).GetCategory),
		series:     series,
		lanes:      len(series),
	}
	if len(r.categories) == len(c.GetPoints()) {
		// No category has two series, so the series can share a lane.
		r.lanes = 1
	}
	grid := newGrid()
	if c.GetKind() == pb.ChartKind_CHART_KIND_BARS {
		grid.Horizontal.Color = nil
	}
	p.Add(grid, r)

	// The values run across, on an axis that includes 0.
	p.X.Label.Text, p.Y.Label.Text = p.Y.Label.Text, p.X.Label.Text
	least, most := extent(c.GetPoints())
	p.X.Min, p.X.Max = padded(min(least, 0), max(most, 0))

	// The other axis is only the categories' names. It reaches 0.6 beyond the first row and the last.
	var names plot.ConstantTicks
	for k, name := range r.categories {
		// The space keeps a label from being empty, which would make its tick a minor one.
		names = append(names, plot.Tick{Value: -float64(k), Label: label(name) + " "})
	}
	p.Y.Min, p.Y.Max = 0.4-float64(len(names)), 0.6
	p.Y.Tick.Marker = names
	p.Y.Tick.Length = 0
	p.Y.Width = 0

	rowHeight := max(leastRowHeight, rowPadding+laneHeight*r.lanes)
	return max(leastHeight, axisHeight+vg.Length(len(names)*rowHeight))
}

// Plot implements [plot.Plotter].
func (r rows) Plot(c draw.Canvas, p *plot.Plot) {
	across, up := p.Transforms(&c)
	rowHeight := up(1) - up(0)
	thickness := min(laneShare*rowHeight/vg.Length(r.lanes), thickestLane)
	middleLane := vg.Length(r.lanes-1) / 2
	for _, point := range r.GetPoints() {
		series := slices.Index(r.series, point.GetSeries())
		category := slices.Index(r.categories, point.GetCategory())
		lane := vg.Length(series % r.lanes)
		x := across(point.GetValue())
		y := up(-float64(category)) + thickness*(middleLane-lane)

		var whisker draw.LineStyle
		if r.GetKind() == pb.ChartKind_CHART_KIND_BARS {
			c.FillPolygon(colour(series), box(across(0), x, y-thickness/2, y+thickness/2))
			whisker = draw.LineStyle{Color: letters.Color, Width: 1}
		} else {
			dot := draw.GlyphStyle{Color: colour(series), Radius: 2.4, Shape: draw.CircleGlyph{}}
			c.DrawGlyphNoClip(dot, vg.Point{X: x, Y: y})
			whisker = draw.LineStyle{Color: colour(series), Width: 1.4}
		}
		if hasInterval(point) {
			c.StrokeLine2(whisker, across(point.GetLower()), y, across(point.GetUpper()), y)
		}
	}
	c.StrokeLine2(rule, across(0), c.Min.Y, across(0), c.Max.Y)
}
