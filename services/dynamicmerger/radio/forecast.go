package radio

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// Outlook says what to forecast, and how. The zero value asks for nothing.
type Outlook struct {
	// Horizons are times from now, in any order.
	Horizons []float64
	// Discounted adds the discounted mean over all time, ρ·∫ exp(−ρt)·E outcome(t) dt.
	Discounted bool
	// Paths is the number of paths to simulate. With 0, the forward equation gives exact means.
	Paths int
	// Seed and Stream fix the paths. Forecasts that share both use the same random numbers.
	Seed, Stream uint64
}

func (o Outlook) validate() error {
	validPaths := o.Paths == 0 || o.Paths > 1
	return require(nonNegative(o.Horizons...) && validPaths, "horizons must be at least 0, and a simulation needs 2 paths or more")
}

// points counts the horizons and the discounted mean.
func (o Outlook) points() int {
	if o.Discounted {
		return len(o.Horizons) + 1
	}
	return len(o.Horizons)
}

// inOrder returns the horizons' positions, earliest first.
func (o Outlook) inOrder() []int {
	order := make([]int, len(o.Horizons))
	for k := range order {
		order[k] = k
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(o.Horizons[a], o.Horizons[b]) })
	return order
}

// looksAhead reports whether the outlook goes beyond the present.
func (o Outlook) looksAhead() bool {
	return o.Discounted || slices.ContainsFunc(o.Horizons, func(t float64) bool { return t > 0 })
}

// bytes returns the memory of two forecasts. The game has a number of states, of which at most level have the same
// number of local owners, and a bound on the moves out of each state.
func (o Outlook) bytes(states, level float64, moves int) float64 {
	if o.Paths > 0 {
		return 2 * floatBytes * float64(measures) * float64(o.Paths) * float64(o.points())
	}
	if !o.looksAhead() {
		return 0
	}
	total := states * float64(chainMoveBytes*moves+chainStateBytes)
	if o.Discounted {
		total += floatBytes * krylovVectors * level
	}
	return total
}

// Forecast holds expected outcomes: one for each horizon, then the discounted mean if it was asked for.
type Forecast struct {
	Points []Estimate
	// Converged is false if the discounted distribution may be off by more than 1e-7 in all.
	Converged bool

	// Paths holds the simulated outcomes by point and path.
	Paths [][]Outcome
}

// Estimate is an expected outcome. Its standard error is 0 unless it was simulated.
type Estimate struct{ Mean, StandardError Outcome }

// Forecast follows the market from each of the given states.
func (e *Equilibrium) Forecast(ctx context.Context, o Outlook, from ...State) ([]*Forecast, error) {
	starts, err := e.locateAll(o, from)
	if err != nil {
		return nil, err
	}
	follow, err := e.forecaster(ctx, o)
	if err != nil {
		return nil, err
	}
	forecasts := make([]*Forecast, len(starts))
	for k, start := range starts {
		forecasts[k], err = follow(ctx, o, start)
		if err != nil {
			return nil, err
		}
	}
	return forecasts, nil
}

// forecaster makes an outlook's forecast from the state with a number.
type forecaster func(ctx context.Context, o Outlook, start int) (*Forecast, error)

// forecaster chooses between simulation and the forward equation.
func (e *Equilibrium) forecaster(ctx context.Context, o Outlook) (forecaster, error) {
	if o.Paths > 0 {
		return e.simulate, nil
	}
	if !o.looksAhead() {
		// The present needs no transition rates.
		withoutMoves := &chain{Equilibrium: e}
		return withoutMoves.forecast, nil
	}
	c, err := e.newChain(ctx, nil)
	if err != nil {
		return nil, err
	}
	return c.forecast, nil
}

// locateAll validates an outlook, and returns the numbers of the states that it starts from.
func (e *Equilibrium) locateAll(o Outlook, from []State) ([]int, error) {
	if err := o.validate(); err != nil {
		return nil, err
	}
	starts := make([]int, len(from))
	for k, s := range from {
		number, _, err := e.locate(s)
		if err != nil {
			return nil, err
		}
		starts[k] = number
	}
	return starts, nil
}

// Minus returns the differences from a forecast with the same outlook. Simulated paths are paired, so
// the standard errors allow for their common random numbers.
func (f *Forecast) Minus(base *Forecast) []Estimate {
	differences := slices.Clone(f.Points)
	for k := range differences {
		differences[k].Mean.add(-1, base.Points[k].Mean)
		if f.Paths == nil {
			continue
		}
		paired := func(path int, m Measure) float64 { return f.Paths[k][path][m] - base.Paths[k][path][m] }
		differences[k].StandardError = summarise(len(f.Paths[k]), paired).StandardError
	}
	return differences
}

// Plus returns the sum of two independent estimates.
func (e Estimate) Plus(other Estimate) Estimate {
	e.Mean.add(1, other.Mean)
	for m := range measures {
		e.StandardError[m] = math.Hypot(e.StandardError[m], other.StandardError[m])
	}
	return e
}

// summarise returns the mean of each measure over a number of paths, with its standard error.
func summarise(paths int, sample func(path int, m Measure) float64) Estimate {
	var e Estimate
	column := make([]float64, paths)
	for m := range measures {
		// Measured from the first path, a figure that never varies has an error of exactly 0.
		first := sample(0, m)
		for path := range column {
			column[path] = sample(path, m) - first
		}
		mean, deviation := stat.MeanStdDev(column, nil)
		e.Mean[m] = first + mean
		e.StandardError[m] = stat.StdErr(deviation, float64(paths))
	}
	return e
}
