package efficient

import (
	"fmt"
	"math"
)

// LP returns the binary program in CPLEX's LP format, which MIP solvers read. It minimises the value sold:
// sold_s is 1 if the s-th station goes off the air, and on_s_c is 1 if that station has channel c.
func (p Problem) LP(names []string) []byte {
	var out []byte
	for s, name := range names {
		out = fmt.Appendf(out, "\\ station %d is %+.100q\n", s+1, name)
	}
	out = p.appendObjective(out)
	out = p.appendConstraints(out)
	out = p.appendVariables(out)
	return append(out, "End\n"...)
}

func (p Problem) appendObjective(out []byte) []byte {
	out = append(out, "Minimize\n value_sold:\n"...)
	for s, value := range p.Values {
		if p.AlwaysOnAir.Has(s) {
			value = 0
		}
		// The absolute value keeps −0 from putting a second sign after the plus.
		out = fmt.Appendf(out, "  + %v sold_%d\n", math.Abs(value), s+1)
	}
	return out
}

func (p Problem) appendConstraints(out []byte) []byte {
	g := p.Checker.Graph
	out = append(out, "Subject To\n"...)

	// Each station is either sold or on exactly one channel.
	for s := range p.Values {
		if p.AlwaysOnAir.Has(s) {
			out = fmt.Appendf(out, " always_%d: sold_%[1]d = 0\n", s+1)
		}
		out = fmt.Appendf(out, " one_%d: sold_%[1]d", s+1)
		for c := range g.Domain(s).All() {
			out = fmt.Appendf(out, "\n  + on_%d_%d", s+1, c)
		}
		out = append(out, " = 1\n"...)
	}

	// No two stations are on channels that interfere.
	for c := range g.Conflicts() {
		out = fmt.Appendf(out, " on_%d_%d + on_%d_%d <= 1\n", c.Station+1, c.Channel, c.Other+1, c.OtherChannel)
	}
	return out
}

func (p Problem) appendVariables(out []byte) []byte {
	out = append(out, "Binary\n"...)
	for s := range p.Values {
		out = fmt.Appendf(out, " sold_%d\n", s+1)
		for c := range p.Checker.Graph.Domain(s).All() {
			out = fmt.Appendf(out, " on_%d_%d\n", s+1, c)
		}
	}
	return out
}
