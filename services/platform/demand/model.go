package demand

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// Model is the demand in one market.
type Model struct {
	Sides []Side
	// Quality is δ, stacked. It is positive on a multi-homing side.
	Quality []float64
}

// IsNestedLogit reports whether the model has one side and no random coefficients, so that its
// derivatives need no J×J matrix.
func (m Model) IsNestedLogit() bool { return len(m.Sides) == 1 && !m.Sides[0].hasTastes() }

// Products returns J.
func (m Model) Products() int { return len(m.Quality) / len(m.Sides) }

// Validate reports the first primitive that is out of range.
func (m Model) Validate() error {
	if len(m.Sides) < 1 || len(m.Sides) > 2 {
		return fmt.Errorf("a market has one or two sides, not %d", len(m.Sides))
	}
	if len(m.Quality)%len(m.Sides) != 0 {
		return errors.New("the sides have different numbers of products")
	}
	if !slices.ContainsFunc(m.Sides, Side.isSingleHoming) {
		return errors.New("at least one side must have logit demand")
	}
	for k, side := range m.Sides {
		if side.hasTastes() && (len(m.Sides) > 1 || side.Logit.NestingParameter != 0) {
			return errors.New("random coefficients go with neither a second side nor nests")
		}
		if err := side.validate(m.part(m.Quality, k)); err != nil {
			return fmt.Errorf("side %d: %w", k, err)
		}
	}
	return nil
}

// Keep returns the model with only the listed products on sale.
func (m Model) Keep(products []int) Model {
	kept := Model{
		Sides:   slices.Clone(m.Sides),
		Quality: make([]float64, 0, len(m.Sides)*len(products)),
	}
	for k, side := range m.Sides {
		quality := m.part(m.Quality, k)
		for _, j := range products {
			kept.Quality = append(kept.Quality, quality[j])
		}
		kept.Sides[k] = side.keep(products)
	}
	return kept
}

// firstSingleHoming returns the number of the first single-homing side.
func (m Model) firstSingleHoming() int {
	if m.Sides[0].isSingleHoming() {
		return 0
	}
	return 1
}

// part returns one side's elements of a stacked vector.
func (m Model) part(x []float64, side int) []float64 {
	n := m.Products()
	return x[side*n : (side+1)*n]
}

// sideOf returns the number of element i's side.
func (m Model) sideOf(i int) int { return i / m.Products() }

// otherSide returns the number of the opposite side in a two-sided model.
func otherSide(side int) int { return 1 - side }

// across returns i′ in a two-sided model.
func (m Model) across(i int) int { return (i + m.Products()) % len(m.Quality) }

func finite(x ...float64) bool {
	return !slices.ContainsFunc(x, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) })
}

func positive(x ...float64) bool {
	return finite(x...) && !slices.ContainsFunc(x, func(v float64) bool { return v <= 0 })
}
