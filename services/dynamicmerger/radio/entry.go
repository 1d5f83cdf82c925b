package radio

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
)

// Turnover is repositioning into and out of one format, from one state.
type Turnover struct {
	// EntryRate and ExitRate are stations per unit of time, at that instant, as in the paper's Figure 3.
	EntryRate, ExitRate float64
	// Entry is the chance that within a window an owner new to the format moves into it, and Exit that
	// an owner moves its last station there out, as in Tables 1 to 3.
	Entry, Exit Probability
}

// Probability has a standard error of 0 unless it was simulated.
type Probability struct{ Mean, StandardError float64 }

// Turnover measures it from each of some states, by the outlook's method.
func (e *Equilibrium) Turnover(ctx context.Context, o Outlook, format int, window float64, from ...State) ([]Turnover, error) {
	starts, err := e.locateAll(o, from)
	if err != nil {
		return nil, err
	}
	if err := require(format >= 0 && format < e.bounds.Formats && finite([]float64{window}, 1, 0), "turnover needs one of the formats, and a window of at least 0"); err != nil {
		return nil, err
	}
	entries, err := e.within(ctx, o, window, starts, func(v *view, m *move) bool {
		return m.from != bought && m.to == format && (m.mover >= len(v.National) || v.National[m.mover][format] == 0)
	})
	if err != nil {
		return nil, err
	}
	exits, err := e.within(ctx, o, window, starts, func(v *view, m *move) bool {
		return m.from == format && (m.mover >= len(v.National) || v.National[m.mover][format] == 1)
	})
	if err != nil {
		return nil, err
	}
	turnovers, v := make([]Turnover, len(starts)), e.newView()
	for k, start := range starts {
		t := &turnovers[k]
		t.Entry, t.Exit = entries[k], exits[k]
		v.seek(start)
		v.choose()
		for _, m := range v.moves {
			if m.from == format {
				t.ExitRate += m.rate
			} else if m.from != bought && m.to == format {
				t.EntryRate += m.rate
			}
		}
	}
	return turnovers, nil
}

// within returns the chance, from each start, that an event happens within a window.
func (e *Equilibrium) within(ctx context.Context, o Outlook, window float64, starts []int, happens event) ([]Probability, error) {
	chances := make([]Probability, len(starts))
	if o.Paths == 0 {
		c, err := e.newChain(ctx, happens)
		for k := 0; err == nil && k < len(starts); k++ {
			mass := c.certainly(starts[k])
			err = c.advance(ctx, mass, window, "entry and exit")
			chances[k].Mean = max(0, 1-floats.SumCompensated(mass))
		}
		return chances, err
	}
	for k, start := range starts {
		happened := make([]float64, o.Paths)
		err := e.eachPath(ctx, o, start, func(ctx context.Context, w *walker, path int) {
			for w.until <= window && ctx.Err() == nil {
				m := w.draw()
				if happens(w.view, m) {
					happened[path] = 1
					return
				}
				w.enter(m.next)
			}
		})
		if err != nil {
			return nil, err
		}
		mean := floats.Sum(happened) / float64(o.Paths)
		chances[k] = Probability{mean, math.Sqrt(mean * (1 - mean) / float64(o.Paths-1))}
	}
	return chances, nil
}
