package radio

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
)

// Turnover is repositioning into and out of one format, from one state.
type Turnover struct {
	// EntryRate and ExitRate are stations per unit of time, at that instant, as in the paper's Figure 3.
	EntryRate, ExitRate float64
	// Entry is the chance that within a window an owner new to the format moves into it. Exit is the chance
	// that an owner moves its last station in the format out of it. Both are as in Tables 1 to 3.
	Entry, Exit Probability
}

// Probability has a standard error of 0 unless it was simulated.
type Probability struct{ Mean, StandardError float64 }

// Turnover measures a format's turnover from each of the given states. The outlook says whether to simulate.
func (e *Equilibrium) Turnover(ctx context.Context, o Outlook, format int, window float64, from ...State) ([]Turnover, error) {
	starts, err := e.locateAll(o, from)
	if err != nil {
		return nil, err
	}
	if format < 0 || format >= e.bounds.Formats || !nonNegative(window) {
		return nil, errors.New("turnover needs one of the formats, and a window of at least 0")
	}
	entries, err := e.within(ctx, o, window, starts, entryInto(format))
	if err != nil {
		return nil, err
	}
	exits, err := e.within(ctx, o, window, starts, exitFrom(format))
	if err != nil {
		return nil, err
	}

	turnovers := make([]Turnover, len(starts))
	v := e.newView()
	for k, start := range starts {
		t := Turnover{Entry: entries[k], Exit: exits[k]}
		v.seek(start)
		v.choose()
		for _, m := range v.moves {
			switch {
			case m.isAcquisition():
				// A purchase changes no station's format.
			case m.from == format:
				t.ExitRate += m.rate
			case m.to == format:
				t.EntryRate += m.rate
			}
		}
		turnovers[k] = t
	}
	return turnovers, nil
}

// entryInto is the event that an owner without a station in a format moves a station there.
func entryInto(format int) event {
	return func(v *view, m *move) bool {
		if m.isAcquisition() || m.to != format {
			return false
		}
		return !v.isNational(m.mover) || v.National[m.mover][format] == 0
	}
}

// exitFrom is the event that an owner moves its last station in a format out of that format.
func exitFrom(format int) event {
	return func(v *view, m *move) bool {
		if m.from != format {
			return false
		}
		return !v.isNational(m.mover) || v.National[m.mover][format] == 1
	}
}

// within returns the chance, from each start, that an event happens within a window.
func (e *Equilibrium) within(ctx context.Context, o Outlook, window float64, starts []int, happens event) ([]Probability, error) {
	if o.Paths == 0 {
		return e.exactlyWithin(ctx, window, starts, happens)
	}
	chances := make([]Probability, len(starts))
	for k, start := range starts {
		happened := make([]float64, o.Paths)
		err := e.eachPath(ctx, o, start, func(ctx context.Context, w *walker, path int) {
			if w.meets(ctx, happens, window) {
				happened[path] = 1
			}
		})
		if err != nil {
			return nil, err
		}
		mean := floats.Sum(happened) / float64(o.Paths)
		chances[k] = Probability{
			Mean:          mean,
			StandardError: math.Sqrt(mean * (1 - mean) / float64(o.Paths-1)),
		}
	}
	return chances, nil
}

// exactlyWithin is within by the forward equation. The event takes its probability out of the chain, so the chance of
// the event is what is missing at the end of the window.
func (e *Equilibrium) exactlyWithin(ctx context.Context, window float64, starts []int, happens event) ([]Probability, error) {
	c, err := e.newChain(ctx, happens)
	if err != nil {
		return nil, err
	}
	chances := make([]Probability, len(starts))
	for k, start := range starts {
		mass := c.certainly(start)
		if err := c.advance(ctx, mass, window, "entry and exit"); err != nil {
			return nil, err
		}
		chances[k].Mean = max(0, 1-floats.SumCompensated(mass))
	}
	return chances, nil
}

// meets follows a path to the end of a window, and reports whether an event happens on the way.
func (w *walker) meets(ctx context.Context, happens event, window float64) bool {
	for w.until <= window && ctx.Err() == nil {
		m := w.draw()
		if happens(w.view, m) {
			return true
		}
		w.enter(m.next)
	}
	return false
}
