package chart

import (
	"image/color"
	"strings"

	"github.com/mattn/go-runewidth"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	plottext "gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/mergerlab/mergerlab/internal/text"
)

// MaxSeries is the most series that have colours of their own.
const MaxSeries = 8

// longestLabel is the most characters of a category or a series that are drawn.
const longestLabel = 34

// colours are Okabe and Ito's, which people with any common colour blindness can tell apart, with grey in place of yellow.
var colours = [MaxSeries]color.NRGBA{
	{R: 0, G: 114, B: 178, A: 255},   // blue
	{R: 213, G: 94, B: 0, A: 255},    // vermilion
	{R: 0, G: 158, B: 115, A: 255},   // green
	{R: 204, G: 121, B: 167, A: 255}, // purple
	{R: 230, G: 159, B: 0, A: 255},   // orange
	{R: 86, G: 180, B: 233, A: 255},  // sky blue
	{R: 0, G: 0, B: 0, A: 255},       // black
	{R: 140, G: 140, B: 140, A: 255}, // grey
}

var (
	// rule is the line of the axes and of reference lines.
	rule    = draw.LineStyle{Color: color.Gray{Y: 90}, Width: 0.6}
	letters = plottext.Style{
		Color:   color.Gray{Y: 30},
		Font:    font.Font{Typeface: "Liberation", Variant: "Sans", Size: 9},
		Handler: plot.DefaultTextHandler,
	}
)

func colour(series int) color.NRGBA { return colours[series%MaxSeries] }

// translucent returns a series' colour with an opacity from 0 to 255.
func translucent(series int, opacity uint8) color.NRGBA {
	c := colour(series)
	c.A = opacity
	return c
}

// nonCharacters replaces the two code points that XML refuses.
var nonCharacters = strings.NewReplacer("\ufffe", "\ufffd", "\uffff", "\ufffd")

// label makes a user's text fit on one short line. It cuts out the middle, because long names tend to differ at the end.
func label(s string) string {
	s = nonCharacters.Replace(text.Printable(s))
	excess := runewidth.StringWidth(s) - longestLabel
	if excess <= 0 {
		return s
	}
	start := runewidth.Truncate(s, longestLabel/2, "…")
	end := runewidth.TruncateLeft(s, excess+longestLabel/2, "")
	return start + end
}

// newPlot returns an empty plot with the labels of its two axes.
func newPlot(across, up string) *plot.Plot {
	p := plot.New()
	p.BackgroundColor = nil
	styleAxis(&p.X, across)
	styleAxis(&p.Y, up)
	return p
}

func styleAxis(axis *plot.Axis, name string) {
	axis.LineStyle = rule
	axis.Padding = 3
	axis.Label.Text = text.Printable(name)
	axis.Label.TextStyle.Font = letters.Font
	axis.Label.Padding = 4
	axis.Tick.Marker = ticks{}
	axis.Tick.LineStyle = rule
	axis.Tick.Length = 3
	axis.Tick.Label.Font = font.From(letters.Font, 8)
}

func newGrid() *plotter.Grid {
	faint := draw.LineStyle{Color: color.Gray{Y: 228}, Width: 0.5}
	return &plotter.Grid{Vertical: faint, Horizontal: faint}
}

// box returns the corners of a rectangle.
func box(left, right, bottom, top vg.Length) []vg.Point {
	return []vg.Point{{X: left, Y: bottom}, {X: right, Y: bottom}, {X: right, Y: top}, {X: left, Y: top}}
}
