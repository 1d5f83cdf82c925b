package render

import "google.golang.org/protobuf/proto"

// Convergence sums up a table that has the column converged.
type Convergence struct {
	// Table is empty for the response's own values.
	Table string
	// Rows counts the rows in which the column is set, and Converged those in which it is true.
	Rows, Converged int
	// Residual is the largest residual in those rows, or nil if they have none.
	Residual *float64
}

// Converged returns a response's own field converged. If the response has no such field, Converged reports whether no
// row of any table failed to converge. A flag that is absent, as it is for a request that was only checked, is no failure.
func Converged(response proto.Message) bool {
	for _, c := range Convergences(response) {
		// The response's own values come first, and overrule its rows.
		if c.Table == "" {
			return c.Converged == c.Rows
		}
		if c.Converged < c.Rows {
			return false
		}
	}
	return true
}

// Convergences sums up each of a response's tables in which some row says whether it converged.
func Convergences(response proto.Message) (list []Convergence) {
	for _, t := range tablesOf(response.ProtoReflect()) {
		if c := t.convergence(); c.Rows > 0 {
			list = append(list, c)
		}
	}
	return list
}

func (t table) convergence() (c Convergence) {
	converged := t.column("converged")
	if converged == nil {
		return c
	}
	if t.field != nil {
		c.Table = t.name
	}
	residual := t.column("residual")
	for _, row := range t.rows {
		if absent(row, converged) {
			continue
		}
		c.Rows++
		if row.Get(converged).Bool() {
			c.Converged++
		}
		if residual == nil || absent(row, residual) {
			continue
		}
		if value := row.Get(residual).Float(); c.Residual == nil || value > *c.Residual {
			c.Residual = new(value)
		}
	}
	return c
}
