package chart

import (
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg/draw"

	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/reports/v1"
)

const (
	heatMapHeight = 290
	// The colour scale is a strip of scaleShades boxes, which takes scaleWidth with its axis.
	scaleShades = 50
	scaleWidth  = 62
	// Boxes overlap, so that no seam shows between them.
	overlap = 0.3
)

// These are the colours of 0 and of the largest value.
var (
	lightest = color.NRGBA{R: 246, G: 249, B: 252, A: 255}
	darkest  = color.NRGBA{R: 4, G: 56, B: 115, A: 255}
)

// cells paints a box round each point, in a shade that shows the point's value.
type cells struct {
	points []*pb.ChartPoint
	// boxHeight is in the units of y. A box is 1 wide in the units of x.
	boxHeight float64
	// most is the value that gets the darkest shade.
	most float64
}

// addHeatMap draws a chart whose values are not negative, and returns the plot of its colour scale.
func addHeatMap(p *plot.Plot, c *pb.Chart) *plot.Plot {
	_, most := extent(c.GetPoints())
	if most < negligible {
		most = 1
	}
	p.Add(cells{points: c.GetPoints(), boxHeight: 1, most: most})
	p.Y.Label.Text = c.GetYLabel()
	p.X.Tick.Marker = ticks{whole: true}
	p.Y.Tick.Marker = ticks{whole: true}

	strip := cells{boxHeight: most / scaleShades, most: most}
	for k := range scaleShades {
		middle := (float64(k) + 0.5) * strip.boxHeight
		strip.points = append(strip.points, &pb.ChartPoint{Y: middle, Value: middle})
	}
	scale := newPlot("", c.GetValueLabel())
	scale.Add(strip)
	scale.HideX()
	return scale
}

// drawScale draws a colour scale at the right of an area, level with the map's cells. It returns the area left for the map.
func drawScale(scale, heatMap *plot.Plot, area draw.Canvas) draw.Canvas {
	belowCells := heatMap.DataCanvas(area).Min.Y - area.Min.Y
	scale.Draw(draw.Crop(area, area.Size().X-scaleWidth, 0, belowCells, 0))
	return draw.Crop(area, 0, -scaleWidth-margin, 0, 0)
}

// DataRange implements [plot.DataRanger].
func (h cells) DataRange() (left, right, bottom, top float64) {
	first := h.points[0]
	left, right = first.GetX(), first.GetX()
	bottom, top = first.GetY(), first.GetY()
	for _, p := range h.points {
		left = min(left, p.GetX())
		right = max(right, p.GetX())
		bottom = min(bottom, p.GetY())
		top = max(top, p.GetY())
	}
	return left - 0.5, right + 0.5, bottom - h.boxHeight/2, top + h.boxHeight/2
}

// Plot implements [plot.Plotter].
func (h cells) Plot(c draw.Canvas, p *plot.Plot) {
	across, up := p.Transforms(&c)
	for _, point := range h.points {
		left := across(point.GetX() - 0.5)
		right := across(point.GetX()+0.5) + overlap
		bottom := up(point.GetY() - h.boxHeight/2)
		top := up(point.GetY()+h.boxHeight/2) + overlap
		c.FillPolygon(shade(point.GetValue()/h.most), box(left, right, bottom, top))
	}
}

// shade returns the colour that lies a share of the way from the lightest to the darkest.
func shade(share float64) color.NRGBA {
	share = min(max(share, 0), 1)
	mix := func(light, dark uint8) uint8 { return uint8(float64(light) + share*(float64(dark)-float64(light))) }
	return color.NRGBA{
		R: mix(lightest.R, darkest.R),
		G: mix(lightest.G, darkest.G),
		B: mix(lightest.B, darkest.B),
		A: 255,
	}
}
