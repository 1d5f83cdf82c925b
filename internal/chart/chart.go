// Package chart draws the API's Chart message as SVG.
//
// Each kind of chart has a file: categories.go for bars and dots, curves.go for lines and scatters, and heatmap.go. All
// lengths are in points.
package chart

import (
	"bytes"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/reports/v1"
	"github.com/mergerlab/mergerlab/shared/numbering"
)

const (
	width  vg.Length = 360
	margin vg.Length = 8
)

// Distinct returns the points' names of some kind, in the order in which they first appear.
func Distinct(points []*pb.ChartPoint, name func(*pb.ChartPoint) string) (names []string) {
	var seen numbering.Of[string]
	for _, p := range points {
		seen.Number(name(p))
	}
	return seen.Keys
}

// SVG draws a chart that has some points, all of them finite. The title is left to the page.
func SVG(c *pb.Chart) ([]byte, error) {
	p := newPlot(c.GetXLabel(), c.GetValueLabel())
	series := Distinct(c.GetPoints(), (*pb.ChartPoint).GetSeries)
	var height vg.Length
	var colourScale *plot.Plot
	switch c.GetKind() {
	case pb.ChartKind_CHART_KIND_BARS, pb.ChartKind_CHART_KIND_DOTS:
		height = addCategories(p, c, series)
	case pb.ChartKind_CHART_KIND_HEAT_MAP:
		height = heatMapHeight
		colourScale = addHeatMap(p, c)
	default:
		height = curvesHeight
		if err := addCurves(p, c, series); err != nil {
			return nil, err
		}
	}

	// The legend takes the top of the canvas, a heat map's scale takes the right, and the plot has the rest.
	legend := newLegend(series)
	canvas := vgsvg.New(width, height+legend.height)
	area := draw.Crop(draw.New(canvas), margin/2, -margin, margin/2, -margin)
	legend.draw(area)
	area = draw.Crop(area, 0, 0, 0, -legend.height)
	if colourScale != nil {
		area = drawScale(colourScale, p, area)
	}
	p.Draw(area)

	var out bytes.Buffer
	_, err := canvas.WriteTo(&out)
	return withFallbackFonts(out.Bytes()), err
}

// withFallbackFonts names Arial, which has the same widths, for readers who lack the charts' font.
func withFallbackFonts(svg []byte) []byte {
	const (
		own       = `style="font-family:Liberation Sans;`
		fallbacks = `style="font-family:Liberation Sans,Arial,sans-serif;`
	)
	return bytes.ReplaceAll(svg, []byte(own), []byte(fallbacks))
}
