package radio

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/mergerlab/mergerlab/internal/stream"
	"github.com/mergerlab/mergerlab/shared/parallel"
)

const (
	// batchPaths is how many paths one core draws at a time.
	batchPaths = 64
	// integratedSpan, over ρ, is the time up to which a path's discounted mean is integrated exactly.
	// One outcome at a random later time stands for the rest, without bias.
	integratedSpan = 3
)

// Seed sets a source to the start of a seed's stream of random numbers with the given number.
func Seed(source *rand.PCG, seed, number uint64) {
	stream.Restart(source, seed, number)
}

// walker draws one path at a time, from move to move.
type walker struct {
	*view
	random *rand.Rand
	// The path is in the view's state from the time since up to the time until.
	since, until float64
}

// eachPath calls walk for each of an outlook's paths, with a walker at start.
func (e *Equilibrium) eachPath(ctx context.Context, o Outlook, start int, walk func(ctx context.Context, w *walker, path int)) error {
	batches := divideRoundingUp(o.Paths, batchPaths)
	return parallel.For(ctx, "simulated paths", batches, func(ctx context.Context, batch int) error {
		w := &walker{view: e.newView()}
		first := batch * batchPaths
		end := min(first+batchPaths, o.Paths)
		for path := first; path < end; path++ {
			w.random = stream.OfPath(o.Seed, o.Stream, uint64(path))
			w.until = 0
			w.enter(start)
			walk(ctx, w, path)
		}
		return nil
	})
}

// enter moves the path to a state, and draws how long it stays there. The stay is infinite if no move is open.
func (w *walker) enter(state int) {
	w.seek(state)
	w.choose()
	w.since = w.until
	w.until += w.random.ExpFloat64() / w.leaving
}

// draw returns the move that ends the present stay, which must be finite.
func (w *walker) draw() *move {
	var chosen *move
	rest := w.random.Float64() * w.leaving
	for k := range w.moves {
		if m := &w.moves[k]; m.rate > 0 {
			chosen = m
			rest -= m.rate
		}
		if rest < 0 {
			break
		}
	}
	return chosen
}

// simulate returns the means over simulated paths from one state.
func (e *Equilibrium) simulate(ctx context.Context, o Outlook, start int) (*Forecast, error) {
	f := &Forecast{Paths: make([][]Outcome, o.points()), Converged: true}
	for k := range f.Paths {
		f.Paths[k] = make([]Outcome, o.Paths)
	}
	order := o.inOrder()
	err := e.eachPath(ctx, o, start, func(ctx context.Context, w *walker, path int) {
		w.record(ctx, o, order, f.Paths, path)
	})
	if err != nil {
		return nil, err
	}
	for _, outcomes := range f.Paths {
		sample := func(path int, m Measure) float64 { return outcomes[path][m] }
		f.Points = append(f.Points, summarise(o.Paths, sample))
	}
	return f, nil
}

// record follows one path for as long as the outlook needs, and writes the path's outcomes, which are by point and
// path. waiting holds the positions of the horizons, earliest first.
func (w *walker) record(ctx context.Context, o Outlook, waiting []int, outcomes [][]Outcome, path int) {
	g := w.e.game
	discount := g.model.DiscountRate
	discountedPoint := len(o.Horizons)

	// The outcome at the time late stands for all the time after the integrated span.
	span := integratedSpan / discount
	late := 0.0
	if o.Discounted {
		late = span + w.random.ExpFloat64()/discount
	}

	for ctx.Err() == nil {
		outcome := g.outcome(w.Number, w.Block.Locals)
		for len(waiting) > 0 && o.Horizons[waiting[0]] < w.until {
			outcomes[waiting[0]][path] = outcome
			waiting = waiting[1:]
		}
		if o.Discounted {
			weight := math.Exp(-discount*min(w.since, span)) - math.Exp(-discount*min(w.until, span))
			if w.since <= late && late < w.until {
				weight += math.Exp(-integratedSpan)
			}
			outcomes[discountedPoint][path].add(weight, outcome)
		}
		if len(waiting) == 0 && late < w.until {
			return
		}
		w.enter(w.draw().next)
	}
}
