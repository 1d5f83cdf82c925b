package radio

import (
	"context"
	"encoding/binary"
	"math"
	"math/rand/v2"

	"github.com/mergerlab/mergerlab/shared/parallel"
)

const (
	// batchPaths is the paths that one core draws at a time.
	batchPaths = 64
	// integratedSpan, over ρ, is the time up to which a path's discounted mean is integrated exactly.
	// One outcome at a random later time stands for the rest, without bias.
	integratedSpan = 3
)

// Seed starts one of a seed's streams of random numbers. The generator mixes its state poorly at first, so it is
// seeded from its own output.
func Seed(source *rand.PCG, seed, stream uint64) {
	source.Seed(seed, stream)
	source.Seed(source.Uint64(), source.Uint64())
}

// walker draws one path at a time, from move to move.
type walker struct {
	*view
	random *rand.Rand
	// The path is in the view's state from since until until.
	since, until float64
}

// eachPath calls walk for each of an outlook's paths, with a walker at start.
func (e *Equilibrium) eachPath(ctx context.Context, o Outlook, start int, walk func(ctx context.Context, w *walker, path int)) error {
	return parallel.For(ctx, "simulated paths", (o.Paths+batchPaths-1)/batchPaths, func(ctx context.Context, batch int) error {
		w := &walker{view: e.newView()}
		for path := batch * batchPaths; path < min((batch+1)*batchPaths, o.Paths); path++ {
			var seed [32]byte
			for k, word := range []uint64{o.Seed, o.Stream, uint64(path)} {
				binary.LittleEndian.PutUint64(seed[8*k:], word)
			}
			w.random, w.until = rand.New(rand.NewChaCha8(seed)), 0
			w.enter(start)
			walk(ctx, w, path)
		}
		return nil
	})
}

func (w *walker) enter(state int) {
	w.seek(state)
	w.choose()
	w.since, w.until = w.until, w.until+w.random.ExpFloat64()/w.leaving
}

// draw returns the move that ends the present stay, which must be finite.
func (w *walker) draw() (chosen *move) {
	rest := w.random.Float64() * w.leaving
	for k := 0; k < len(w.moves) && rest >= 0; k++ {
		if m := &w.moves[k]; m.rate > 0 {
			chosen, rest = m, rest-m.rate
		}
	}
	return chosen
}

func (e *Equilibrium) simulate(ctx context.Context, o Outlook, start int) (*Forecast, error) {
	f := &Forecast{Paths: make([][]Outcome, o.points()), Converged: true}
	for k := range f.Paths {
		f.Paths[k] = make([]Outcome, o.Paths)
	}
	order, discount := o.inOrder(), e.game.model.DiscountRate
	span := integratedSpan / discount
	err := e.eachPath(ctx, o, start, func(ctx context.Context, w *walker, path int) {
		waiting, last := order, 0.0
		if o.Discounted {
			last = span + w.random.ExpFloat64()/discount
		}
		for ; ctx.Err() == nil; w.enter(w.draw().next) {
			outcome := e.game.outcome(w.Number, w.Block.Locals)
			for ; len(waiting) > 0 && o.Horizons[waiting[0]] < w.until; waiting = waiting[1:] {
				f.Paths[waiting[0]][path] = outcome
			}
			if o.Discounted {
				weight := math.Exp(-discount*min(w.since, span)) - math.Exp(-discount*min(w.until, span))
				if w.since <= last && last < w.until {
					weight += math.Exp(-integratedSpan)
				}
				f.Paths[len(order)][path].add(weight, outcome)
			}
			if len(waiting) == 0 && last < w.until {
				return
			}
		}
	})
	if err != nil {
		return nil, err
	}
	for _, outcomes := range f.Paths {
		f.Points = append(f.Points, summarise(o.Paths, func(path int, m Measure) float64 { return outcomes[path][m] }))
	}
	return f, nil
}
