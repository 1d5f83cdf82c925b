// Package efficient finds the stations that should go off the air: those of least value in all whose sale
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
	if g := p.Checker.Graph; g == nil || len(p.Values) != g.Len() || len(p.AlwaysOnAir) != len(g.NewSet()) {
		return errors.New("the values and the set that is always on the air must be those of the checker's graph")
	}
	for s, v := range p.Values {
		if !p.AlwaysOnAir.Has(s) && (!(v >= 0) || math.IsInf(v, 0)) {
			return fmt.Errorf("station %d has a value of %g; it must be finite and at least 0", s, v)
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

// LP returns the binary program in CPLEX's LP format, which MIP solvers read. It minimises the value sold:
// sold_s is 1 if the s-th station goes off the air, and on_s_c if it has channel c.
func (p Problem) LP(names []string) []byte {
	g := p.Checker.Graph
	var out, rows, binaries []byte
	for s, name := range names {
		out = fmt.Appendf(out, "\\ station %d is %+.100q\n", s+1, name)
	}
	out = append(out, "Minimize\n value_sold:\n"...)
	for s, value := range p.Values {
		if p.AlwaysOnAir.Has(s) {
			value, rows = 0, fmt.Appendf(rows, " always_%d: sold_%[1]d = 0\n", s+1)
		}
		out = fmt.Appendf(out, "  + %v sold_%d\n", math.Abs(value), s+1)
		rows, binaries = fmt.Appendf(rows, " one_%d: sold_%[1]d", s+1), fmt.Appendf(binaries, " sold_%d\n", s+1)
		for c := range g.Domain(s).All() {
			rows, binaries = fmt.Appendf(rows, "\n  + on_%d_%d", s+1, c), fmt.Appendf(binaries, " on_%d_%d\n", s+1, c)
		}
		rows = append(rows, " = 1\n"...)
	}
	out = fmt.Appendf(out, "Subject To\n%s", rows)
	for c := range g.Conflicts() {
		out = fmt.Appendf(out, " on_%d_%d + on_%d_%d <= 1\n", c.Station+1, c.Channel, c.Other+1, c.OtherChannel)
	}
	return fmt.Appendf(out, "Binary\n%sEnd\n", binaries)
}
