// Package efficient finds the stations that should go off the air: those of least total value whose sale
// lets the rest fit. It is the binary program of appendix I of Doraszelski, Seim, Sinkinson and Wang,
// "Ownership Concentration and Strategic Supply Reduction".
//
// The method is branch and cut over which stations to sell, with channels left to a [repack.Checker]. A
// cut says that at least so many of some stations must be sold. Cuts come from cliques, and from the cores
// that the checker finds.
package efficient

import (
	"errors"
	"fmt"
	"math"

	"github.com/mergerlab/mergerlab/services/auction/repack"
)

// Problem is the stations and their values.
type Problem struct {
	// Checker should have a cache.
	Checker repack.Checker
	Values  []float64
	// AlwaysOnAir holds the stations that cannot be sold. Their values are ignored.
	AlwaysOnAir repack.Set
}

// Validate reports what is wrong with the problem.
func (p Problem) Validate() error {
	g := p.Checker.Graph
	if g == nil || len(p.Values) != g.Len() || len(p.AlwaysOnAir) != len(g.NewSet()) {
		return errors.New("the values and the set that is always on the air must be those of the checker's graph")
	}
	for s, value := range p.Values {
		valid := value >= 0 && !math.IsInf(value, 0)
		if !valid && !p.AlwaysOnAir.Has(s) {
			return fmt.Errorf("station %d has a value of %g; it must be finite and at least 0", s, value)
		}
	}
	return nil
}

// Loss returns the value of the stations that a plan leaves off the air.
func (p Problem) Loss(plan repack.Plan) float64 {
	loss := 0.0
	for s, channel := range plan {
		if channel == 0 {
			loss += p.Values[s]
		}
	}
	return loss
}
