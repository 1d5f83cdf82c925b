// Package chart draws the API's Chart message as SVG.
package chart

import (
	"bytes"
	"image/color"
	"math"
	"strings"

	"github.com/mattn/go-runewidth"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	plottext "gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/reports/v1"
)

const (
	width, height, margin vg.Length = 360, 230, 8
	// longestLabel is the most characters of a category or a series that are drawn.
	longestLabel = 34
)

var (
	// colours are Okabe and Ito's, which people with any common colour blindness can tell apart.
	colours = []color.NRGBA{{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255}, {230, 159, 0, 255}, {86, 180, 233, 255}, {0, 0, 0, 255}, {140, 140, 140, 255}}
	rule    = draw.LineStyle{Color: color.Gray{90}, Width: 0.6}
	letters = plottext.Style{Color: color.Gray{30}, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: 9}, Handler: plot.DefaultTextHandler}
)

// MaxSeries is the most that have colours of their own.
const MaxSeries = 8

func colour(series int) color.NRGBA { return colours[series%len(colours)] }

// nonCharacters are those that XML refuses.
var nonCharacters = strings.NewReplacer("\ufffe", "\ufffd", "\uffff", "\ufffd")

// label makes a user's text fit on one short line. It keeps the end, by which long names tend to differ.
func label(s string) string {
	s = nonCharacters.Replace(text.Printable(s))
	if excess := runewidth.StringWidth(s) - longestLabel; excess > 0 {
		return runewidth.Truncate(s, longestLabel/2, "…") + runewidth.TruncateLeft(s, excess+longestLabel/2, "")
	}
	return s
}

// Distinct returns the points' names of some kind, in the order in which they first appear.
func Distinct(points []*pb.ChartPoint, name func(*pb.ChartPoint) string) (names []string) {
	seen := map[string]bool{}
	for _, p := range points {
		if !seen[name(p)] {
			seen[name(p)], names = true, append(names, name(p))
		}
	}
	return names
}

// SVG draws a chart that has some points, all of them finite. The title is left to the page.
func SVG(c *pb.Chart) ([]byte, error) {
	p, series, tall := newPlot(c.GetXLabel(), c.GetValueLabel()), Distinct(c.GetPoints(), (*pb.ChartPoint).GetSeries), height
	var (
		scale *plot.Plot
		err   error
	)
	switch c.GetKind() {
	case pb.ChartKind_CHART_KIND_BARS, pb.ChartKind_CHART_KIND_DOTS:
		tall = addCategories(p, c, series)
	case pb.ChartKind_CHART_KIND_HEAT_MAP:
		scale, tall = addHeatMap(p, c), 290
	default:
		err = addCurves(p, c, series)
	}
	if err != nil {
		return nil, err
	}
	key := newLegend(series)
	canvas := vgsvg.New(width, tall+key.height)
	area := draw.Crop(draw.New(canvas), margin/2, -margin, margin/2, -margin)
	key.draw(area)
	if area = draw.Crop(area, 0, 0, 0, -key.height); scale != nil {
		const wide = 62
		scale.Draw(draw.Crop(area, area.Size().X-wide, 0, p.DataCanvas(area).Min.Y-area.Min.Y, 0))
		area = draw.Crop(area, 0, -wide-margin, 0, 0)
	}
	p.Draw(area)
	var out bytes.Buffer
	_, err = canvas.WriteTo(&out)
	// Arial has the same widths, for readers who lack our font.
	return bytes.ReplaceAll(out.Bytes(), []byte(`style="font-family:Liberation Sans;`), []byte(`style="font-family:Liberation Sans,Arial,sans-serif;`)), err
}

func newPlot(across, up string) *plot.Plot {
	p := plot.New()
	p.BackgroundColor, p.X.Label.Text, p.Y.Label.Text = nil, text.Printable(across), text.Printable(up)
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font, axis.Label.Padding = letters.Font, font.From(letters.Font, 8), 4
		axis.LineStyle, axis.Tick.LineStyle, axis.Tick.Length, axis.Tick.Marker, axis.Padding = rule, rule, 3, ticks{}, 3
	}
	return p
}

func newGrid() *plotter.Grid {
	faint := draw.LineStyle{Color: color.Gray{228}, Width: 0.5}
	return &plotter.Grid{Vertical: faint, Horizontal: faint}
}

// extent returns the range of the points' values and intervals.
func extent(points []*pb.ChartPoint) (least, most float64) {
	least, most = math.Inf(1), math.Inf(-1)
	for _, p := range points {
		if least, most = min(least, p.GetValue()), max(most, p.GetValue()); p.Lower != nil && p.Upper != nil {
			least, most = min(least, p.GetLower()), max(most, p.GetUpper())
		}
	}
	return least, most
}

// padded leaves room round a range, except below or above an end at 0. It widens one that only rounding spreads.
func padded(least, most float64) (float64, float64) {
	room := max(0.05*(most-least), 1e-3*max(-least, most))
	if room < 1e-100 {
		return -1, 1
	}
	if least != 0 {
		least -= room
	}
	if most != 0 {
		most += room
	}
	return least, most
}

// legend names the series in rows above the plot, where it hides nothing.
type legend struct {
	names  []string
	places []vg.Point
	height vg.Length
}

func newLegend(series []string) (l legend) {
	const line, swatch = 13, 24
	if len(series) == 1 && series[0] == "" {
		return l
	}
	var at vg.Point
	for _, name := range series {
		wide := swatch + letters.Width(label(name))
		if at.X > 0 && at.X+wide > width-2*margin {
			at = vg.Point{Y: at.Y + line}
		}
		l.names, l.places, l.height = append(l.names, label(name)), append(l.places, at), at.Y+line+4
		at.X += wide
	}
	return l
}

func (l legend) draw(c draw.Canvas) {
	style := letters
	style.YAlign = draw.YCenter
	for k, name := range l.names {
		at := vg.Point{X: c.Min.X + margin + l.places[k].X, Y: c.Max.Y - l.places[k].Y - 4}
		c.DrawGlyphNoClip(draw.GlyphStyle{Color: colour(k), Radius: 4.5, Shape: draw.BoxGlyph{}}, at)
		c.FillText(style, vg.Point{X: at.X + 8, Y: at.Y + 1}, name)
	}
}
