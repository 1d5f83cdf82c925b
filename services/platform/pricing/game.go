package pricing

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mergerlab/mergerlab/services/platform/demand"
)

// Game is one market's pricing game.
type Game struct {
	Demand    demand.Model
	Ownership Ownership
	// Cost is the marginal cost, stacked.
	Cost []float64
	// Fixed maps the elements whose price no firm chooses to that price.
	Fixed map[int]float64
}

// Validate reports the first primitive that is out of range.
func (g Game) Validate() error {
	if err := g.Demand.Validate(); err != nil {
		return err
	}
	if err := g.Ownership.validate(g.Demand.Products()); err != nil {
		return err
	}
	if len(g.Cost) != len(g.Demand.Quality) || slices.ContainsFunc(g.Cost, undefined) {
		return errors.New("every product needs a finite cost on every side")
	}
	for i, price := range g.Fixed {
		if !g.canFix(i, price) {
			return fmt.Errorf("the price of element %d cannot be fixed at %g", i, price)
		}
	}
	return nil
}

// canFix reports whether the game has an element i, and demand is defined with that element at a price.
func (g Game) canFix(i int, price float64) bool {
	if i < 0 || i >= len(g.Cost) || undefined(price) {
		return false
	}
	return price > 0 || !isMultihoming(g.Demand, i)
}

// isFree reports whether a firm chooses price i.
func (g Game) isFree(i int) bool {
	_, fixed := g.Fixed[i]
	return !fixed
}

// freePrices returns the elements whose price each firm chooses.
func (g Game) freePrices() [][]int {
	free := make([][]int, g.Ownership.firms())
	for i := range g.Cost {
		if g.isFree(i) {
			firm := g.Ownership.firmOf(i)
			free[firm] = append(free[firm], i)
		}
	}
	return free
}

// Settings tune the solvers. A zero field takes its default.
type Settings struct {
	// Tolerance bounds the residual. The default is 1e-9.
	Tolerance float64
	// MaxIterations bounds each run of a solver. The default is 2000.
	MaxIterations int
	// Starts is the number of random starts in a search for roots. The default is 40 for up to 60
	// prices, and falls with the square of their number to 1.
	Starts int
	Seed   uint64
}

const (
	defaultTolerance     = 1e-9
	defaultMaxIterations = 2000
)

func (s Settings) withDefaults() Settings {
	if s.Tolerance == 0 {
		s.Tolerance = defaultTolerance
	}
	if s.MaxIterations == 0 {
		s.MaxIterations = defaultMaxIterations
	}
	return s
}

// aim is the tolerance that solvers work to, so that rounding cannot undo their convergence.
func (s Settings) aim() float64 { return s.Tolerance / 100 }

// Point is a state that a solver ended at.
type Point struct {
	State *demand.State
	// Residual is recomputed at State. It is +Inf where the conditions are undefined.
	Residual float64
	// Converged reports that Residual is within the tolerance.
	Converged bool
	// Connected reports that the point is the root which the start of [Game.Continue] turns into as
	// the game changes.
	Connected bool
}

// Solution is the answer of a solver.
type Solution struct {
	Point
	Iterations int
	// Others are further roots that were found.
	Others []Point
}

// check evaluates the game's conditions at a state.
func (g Game) check(s *demand.State, settings Settings) Point {
	f, _ := g.conditions(s)
	return settings.withDefaults().judge(s, f)
}

// judge turns the conditions at a state into a point.
func (s Settings) judge(at *demand.State, conditions []float64) Point {
	p := Point{State: at}
	for _, f := range conditions {
		p.Residual = max(p.Residual, math.Abs(f))
	}
	if math.IsNaN(p.Residual) {
		p.Residual = math.Inf(1)
	}
	p.Converged = p.Residual <= s.Tolerance
	return p
}

// conditions returns F, with the gap to a fixed price in place of its first-order condition. If F
// is finite and not empty, curvatures returns the top eigenvalue of each firm's Hessian.
func (g Game) conditions(s *demand.State) (f []float64, curvatures func() []float64) {
	if len(g.Cost) == 0 {
		return nil, nil
	}
	if g.Demand.IsNestedLogit() {
		z := newMarkupMap(g)
		return z.conditions(s.Price), z.curvatures
	}
	slopes, err := s.Slopes()
	if err != nil {
		return []float64{math.NaN()}, nil
	}
	e := newEquations(g)
	f = make([]float64, len(g.Cost))
	e.add(f, nil, slopes, 1)
	return f, func() []float64 { return e.curvatures(slopes) }
}

func undefined(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }
