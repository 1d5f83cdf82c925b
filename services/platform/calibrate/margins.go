package calibrate

import (
	"context"
	"errors"
	"maps"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/services/platform/demand"
	"github.com/mergerlab/mergerlab/services/platform/merger"
	"github.com/mergerlab/mergerlab/services/platform/pricing"
	"github.com/mergerlab/mergerlab/shared/leastsquares"
)

// Margin is a known margin, beside the model's.
type Margin struct {
	Market, Element int
	Known, Model    float64
}

// ImpliedCosts returns the costs that make a market's prices best responses. It ignores any known costs.
func ImpliedCosts(ctx context.Context, m merger.Market) ([]float64, error) {
	state, err := demand.Invert(ctx, m.Sides, m.Price, m.Share)
	if err != nil {
		return nil, err
	}
	slopes, err := state.Slopes()
	if err != nil {
		return nil, err
	}
	return pricing.RecoverCosts(ctx, slopes, m.Ownership, nil)
}

// margins returns each known margin beside the model's, at a point of the search.
func (p Problem) margins(ctx context.Context, x []float64) ([]Margin, error) {
	values := p.values(x)
	var margins []Margin
	for t, m := range p.Markets {
		if len(m.Cost) == 0 {
			continue
		}
		m.Sides = with(m.Sides, p.Unknowns, values)
		implied, err := ImpliedCosts(ctx, m)
		err = errors.Join(err, ctx.Err())
		if err != nil {
			return nil, errors.Join(err, leastsquares.ErrUndefined)
		}
		for _, i := range slices.Sorted(maps.Keys(m.Cost)) {
			margins = append(margins, Margin{
				Market:  t,
				Element: i,
				Known:   1 - m.Cost[i]/m.Price[i],
				Model:   1 - implied[i]/m.Price[i],
			})
		}
	}
	return margins, nil
}

// gaps returns the model's margins less the known ones, and a column of their derivatives for each unknown. The
// derivatives are central differences.
func (p Problem) gaps(ctx context.Context, x []float64) (gaps []float64, jacobian [][]float64, err error) {
	const step = 1e-5
	for k := range x {
		up, upErr := p.movedGaps(ctx, x, k, step)
		down, downErr := p.movedGaps(ctx, x, k, -step)
		if err := errors.Join(upErr, downErr); err != nil {
			return nil, nil, err
		}
		floats.Sub(up, down)
		floats.Scale(1/(2*step), up)
		jacobian = append(jacobian, up)
	}
	gaps, err = p.movedGaps(ctx, x, 0, 0)
	return gaps, jacobian, err
}

// movedGaps returns the gaps with a step added to element k of x.
func (p Problem) movedGaps(ctx context.Context, x []float64, k int, step float64) ([]float64, error) {
	moved := slices.Clone(x)
	moved[k] += step
	margins, err := p.margins(ctx, moved)
	var gaps []float64
	for _, m := range margins {
		gaps = append(gaps, m.Model-m.Known)
	}
	return gaps, err
}
