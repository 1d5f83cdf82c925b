package capital

import (
	"context"
	"math"

	"github.com/mergerlab/mergerlab/shared/progress"
)

// progressFactor is the part of the least residual so far that a residual must be below to count as progress.
const progressFactor = 0.99

// pace is a step length that is halved whenever an iteration stops making progress.
type pace struct {
	length, shortest float64
	// patience is the total length of steps that may pass without progress, and waited is the length that has passed.
	patience, waited float64
	// least is the lowest residual at the present length.
	least float64
}

// newPace returns a pace that gives up once its length has shrunk by more than a factor.
func newPace(length, patience, factor float64) *pace {
	return &pace{
		length:   length,
		shortest: length / factor,
		patience: patience,
		least:    math.Inf(1),
	}
}

// observe takes the residual of one more step.
func (p *pace) observe(residual float64) {
	p.waited += p.length
	switch {
	case residual < progressFactor*p.least:
		p.least = residual
		p.waited = 0
	case p.waited > p.patience:
		p.length /= 2
		p.least = math.Inf(1)
		p.waited = 0
	}
}

// cycling reports that shorter steps have not helped.
func (p *pace) cycling() bool { return p.length < p.shortest }

// reportAccuracy reports progress as the digits of accuracy reached. The count always stays short of its total.
func reportAccuracy(ctx context.Context, residual, tolerance float64) {
	needed := max(0, int(-math.Log10(tolerance)))
	reached := min(max(-math.Log10(residual), 0), float64(needed))
	progress.Report(ctx, "digits of accuracy", int(reached), needed+1)
}
