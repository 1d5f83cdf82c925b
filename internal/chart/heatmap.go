package chart

import (
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/reports/v1"
)

// cells paints a box round each point, from white at 0 to dark blue at the largest value.
type cells struct {
	points []*pb.ChartPoint
	// tall is a box's height, in the units of y.
	tall, most float64
}

// addHeatMap returns the plot of its scale. Its values must not be negative.
func addHeatMap(p *plot.Plot, c *pb.Chart) *plot.Plot {
	const shades = 50
	_, most := extent(c.GetPoints())
	if most < 1e-100 {
		most = 1
	}
	p.Add(cells{c.GetPoints(), 1, most})
	p.Y.Label.Text, p.X.Tick.Marker, p.Y.Tick.Marker = c.GetYLabel(), ticks{whole: true}, ticks{whole: true}
	scale, strip := newPlot("", c.GetValueLabel()), cells{tall: most / shades, most: most}
	for k := range shades {
		value := (float64(k) + 0.5) * strip.tall
		strip.points = append(strip.points, &pb.ChartPoint{Y: value, Value: value})
	}
	scale.Add(strip)
	scale.HideX()
	return scale
}

func (h cells) DataRange() (left, right, bottom, top float64) {
	left, right, bottom, top = h.points[0].GetX(), h.points[0].GetX(), h.points[0].GetY(), h.points[0].GetY()
	for _, p := range h.points {
		left, right, bottom, top = min(left, p.GetX()), max(right, p.GetX()), min(bottom, p.GetY()), max(top, p.GetY())
	}
	return left - 0.5, right + 0.5, bottom - h.tall/2, top + h.tall/2
}

func (h cells) Plot(c draw.Canvas, p *plot.Plot) {
	across, up := p.Transforms(&c)
	for _, point := range h.points {
		// The overlap leaves no seam between boxes.
		left, right, bottom, top := across(point.GetX()-0.5), across(point.GetX()+0.5)+0.3, up(point.GetY()-h.tall/2), up(point.GetY()+h.tall/2)+0.3
		part := min(max(point.GetValue()/h.most, 0), 1)
		mix := func(light, dark float64) uint8 { return uint8(light + part*(dark-light)) }
		c.FillPolygon(color.NRGBA{mix(246, 4), mix(249, 56), mix(252, 115), 255}, []vg.Point{{X: left, Y: bottom}, {X: right, Y: bottom}, {X: right, Y: top}, {X: left, Y: top}})
	}
}
