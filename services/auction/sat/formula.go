package sat

import (
	"fmt"
	"strconv"
)

// Formula is a conjunction of clauses. Variables count from 1, and −v is the negation of v. The zero
// value is empty.
type Formula struct {
	// preferred holds the value to try first for each variable.
	preferred []bool
	// literals holds the clauses, each with a 0 at its end.
	literals []int32
	clauses  int
	comments []byte
}

// Variable returns a new variable.
func (f *Formula) Variable() int {
	f.preferred = append(f.preferred, false)
	return len(f.preferred)
}

// Prefer asks solvers to try true first for a variable. For other variables they try false.
func (f *Formula) Prefer(variable int) { f.preferred[variable-1] = true }

// Add requires that at least one of the literals holds.
func (f *Formula) Add(literals ...int) {
	for _, l := range literals {
		f.literals = append(f.literals, int32(l))
	}
	f.literals = append(f.literals, 0)
	f.clauses++
}

// AtMost requires that no more than limit of the literals hold. It uses a sequential counter, with
// limit new variables for each literal.
func (f *Formula) AtMost(limit int, literals []int) {
	if limit >= len(literals) {
		return
	}
	if limit == 0 {
		for _, l := range literals {
			f.Add(-l)
		}
		return
	}

	// before[k] holds if more than k of the earlier literals do, and after[k] counts the current literal too.
	var before []int
	for _, l := range literals {
		after := make([]int, min(limit, len(before)+1))
		for k := range after {
			after[k] = f.Variable()
			// The count passes k if the literal raises it from k, or if it had passed k already.
			if k == 0 {
				f.Add(-l, after[k])
			} else {
				f.Add(-l, -before[k-1], after[k])
			}
			if k < len(before) {
				f.Add(-before[k], after[k])
			}
		}
		// A count that has reached the limit rules the literal out.
		if len(before) == limit {
			f.Add(-l, -before[limit-1])
		}
		before = after
	}
}

// Comment adds a line for people to read. The line must hold no line break.
func (f *Formula) Comment(line string) { f.comments = fmt.Appendf(f.comments, "c %s\n", line) }

// DIMACS returns the formula in the format that every SAT solver reads.
func (f *Formula) DIMACS() []byte { return f.write(make([]bool, len(f.preferred))) }

// write returns the formula in DIMACS format, with some variables negated.
func (f *Formula) write(negated []bool) []byte {
	const typicalLiteralBytes = 5
	out := make([]byte, 0, typicalLiteralBytes*len(f.literals))
	out = fmt.Appendf(out, "%sp cnf %d %d\n", f.comments, len(f.preferred), f.clauses)
	for _, l := range f.literals {
		if l == 0 {
			out = append(out, '0', '\n')
			continue
		}
		if variable := max(l, -l); negated[variable-1] {
			l = -l
		}
		out = strconv.AppendInt(out, int64(l), 10)
		out = append(out, ' ')
	}
	return out
}
