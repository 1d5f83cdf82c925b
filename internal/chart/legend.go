package chart

import (
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	legendLine = 13
	// legendTop is the distance from the top of the legend down to the middle of its first line.
	legendTop = 4
	// swatchRoom is the width that an entry takes besides its name, and nameIndent is the distance from the middle of
	// the swatch to the name.
	swatchRoom   = 24
	nameIndent   = 8
	swatchRadius = 4.5
)

// legend names the series in rows above the plot, where it hides nothing.
type legend struct {
	names []string
	// places holds each name's distance right and down from the first name.
	places []vg.Point
	height vg.Length
}

// newLegend returns an empty legend for a single series with no name.
func newLegend(series []string) (l legend) {
	if len(series) == 1 && series[0] == "" {
		return l
	}
	var at vg.Point
	for _, name := range series {
		name = label(name)
		entryWidth := swatchRoom + letters.Width(name)
		if at.X > 0 && at.X+entryWidth > width-2*margin {
			at = vg.Point{X: 0, Y: at.Y + legendLine}
		}
		l.names = append(l.names, name)
		l.places = append(l.places, at)
		l.height = at.Y + legendLine + legendTop
		at.X += entryWidth
	}
	return l
}

func (l legend) draw(c draw.Canvas) {
	style := letters
	style.YAlign = draw.YCenter
	for k, name := range l.names {
		at := vg.Point{X: c.Min.X + margin + l.places[k].X, Y: c.Max.Y - l.places[k].Y - legendTop}
		swatch := draw.GlyphStyle{Color: colour(k), Radius: swatchRadius, Shape: draw.BoxGlyph{}}
		c.DrawGlyphNoClip(swatch, at)
		c.FillText(style, vg.Point{X: at.X + nameIndent, Y: at.Y + 1}, name)
	}
}
