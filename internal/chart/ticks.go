package chart

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"

	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/reports/v1"
)

const (
	// An axis is at most mostSteps of its ticks' steps long. mostTicks bounds the search for the ticks.
	mostSteps = 6
	mostTicks = 8
	// rounding is the relative difference within which two numbers count as the same.
	rounding = 1e-9
)

// ticks marks an axis at about five round numbers, written short.
type ticks struct {
	// whole allows only whole numbers.
	whole bool
}

// Ticks implements [plot.Ticker].
func (t ticks) Ticks(least, most float64) (list []plot.Tick) {
	step := roundStep((most - least) / mostSteps)
	if t.whole {
		step = max(step, 1)
	}
	firstMultiple := math.Ceil(least/step - rounding)
	size := max(-least, most)
	for k := range mostTicks {
		x := (firstMultiple + float64(k)) * step
		if x <= most+rounding*step {
			list = append(list, plot.Tick{Value: x, Label: short(x, step, size)})
		}
	}
	return list
}

// roundStep rounds a step up to 1, 2 or 5 times a power of ten.
func roundStep(rough float64) float64 {
	step := math.Pow(10, math.Floor(math.Log10(rough)))
	for _, factor := range []float64{2, 2.5, 2} {
		if step < rough {
			step *= factor
		}
	}
	return step
}

// namedTicks returns evenly spaced ticks with the labels of some points, which must be in the order of x. It returns nil
// if the points have no labels.
func namedTicks(points []*pb.ChartPoint) plot.ConstantTicks {
	// The labels get this part of the chart's width, which leaves room for the other axis and between the labels.
	const room = 0.6 * width
	var all []plot.Tick
	widest := letters.Width("0000")
	for _, p := range points {
		if p.GetXLabel() != "" {
			name := label(p.GetXLabel())
			all = append(all, plot.Tick{Value: p.GetX(), Label: name})
			widest = max(widest, letters.Width(name))
		}
	}
	// Several series repeat the same labels.
	all = slices.Compact(all)
	fitting := max(int(room/widest), 1)
	stride := (len(all) + fitting - 1) / fitting
	var shown plot.ConstantTicks
	for k := 0; k < len(all); k += stride {
		shown = append(shown, all[k])
	}
	return shown
}

// short writes a multiple of step, on an axis that reaches some size, with just the decimals that the step needs.
func short(x, step, size float64) string {
	if math.Abs(x) < step/2 {
		return "0"
	}
	if size >= 1e15 || size < 1e-4 {
		return withMinusSigns(strconv.FormatFloat(x, 'g', 4, 64))
	}
	unit, suffix := unitFor(size)
	decimals := max(0, int(math.Ceil(-math.Log10(step/unit)-rounding)))
	return withMinusSigns(strconv.FormatFloat(x/unit, 'f', decimals, 64)) + suffix
}

// unitFor returns the unit of an axis that reaches some size. Thousands start at 10,000, so that a year is written in full.
func unitFor(size float64) (unit float64, suffix string) {
	switch {
	case size >= 1e9:
		return 1e9, "bn"
	case size >= 1e6:
		return 1e6, "m"
	case size >= 1e4:
		return 1e3, "k"
	default:
		return 1, ""
	}
}

func withMinusSigns(number string) string { return strings.ReplaceAll(number, "-", "−") }
