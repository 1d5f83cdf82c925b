package repack

import (
	"fmt"

	"github.com/mergerlab/mergerlab/services/auction/sat"
)

// encoding is a formula with a variable for each station and channel in its domain.
type encoding struct {
	sat.Formula
	*Graph
	// first holds the variable of each station's lowest channel.
	first []int
}

// variable returns the variable that holds if a station is on a channel of its domain.
func (e *encoding) variable(s, channel int) int {
	lower := e.domains[s] & Range(1, channel-1)
	return e.first[s] + lower.Len()
}

// encode requires that every station has exactly one channel, and that no two conflict. The solver is to try
// the channels of start first, unless start is nil.
func (g *Graph) encode(start Plan) *encoding {
	e := &encoding{Graph: g, first: make([]int, g.Len())}
	for s, domain := range g.domains {
		var choices []int
		for c := range domain.All() {
			v := e.Variable()
			if start != nil && int(start[s]) == c {
				e.Prefer(v)
			}
			// The station has at most one channel.
			for _, other := range choices {
				e.Add(-other, -v)
			}
			choices = append(choices, v)
			e.first[s] = choices[0]
		}
		// The station has at least one channel.
		e.Add(choices...)
	}
	for c := range g.Conflicts() {
		e.Add(-e.variable(c.Station, c.Channel), -e.variable(c.Other, c.OtherChannel))
	}
	return e
}

// mostSpare is the most spare channels that a clique may have for counting to be worth its clauses.
const mostSpare = 4

// addCounting adds what follows from counting, which a solver is very slow to find for itself: a clique of n
// stations with m channels between them leaves at most m − n channels empty.
func (e *encoding) addCounting(cliques [][]int) {
	for _, clique := range cliques {
		span := e.span(clique)
		spare := span.Len() - len(clique)
		if spare < 0 || spare > mostSpare {
			continue
		}
		var empties []int
		for c := range span.All() {
			empties = append(empties, e.emptyVariable(clique, c))
		}
		e.AtMost(spare, empties)
	}
}

// emptyVariable returns a new variable that holds if and only if no member of a clique is on a channel.
func (e *encoding) emptyVariable(clique []int, channel int) int {
	empty := e.Variable()
	emptyOrUsed := []int{empty}
	for _, s := range clique {
		if e.domains[s].Has(channel) {
			onChannel := e.variable(s, channel)
			e.Add(-empty, -onChannel)
			emptyOrUsed = append(emptyOrUsed, onChannel)
		}
	}
	e.Add(emptyOrUsed...)
	return empty
}

// plan reads a solution.
func (e *encoding) plan(solution []bool) Plan {
	plan := make(Plan, e.Len())
	for s := range plan {
		for c := range e.domains[s].All() {
			if solution[e.variable(s, c)] {
				plan[s] = uint8(c)
			}
		}
	}
	return plan
}

// Formula returns a formula that can be satisfied if and only if all the stations fit. Its comments give
// the station and channel of each variable.
func (g *Graph) Formula(names []string) *sat.Formula {
	e := g.encode(nil)
	for s, domain := range g.domains {
		for c := range domain.All() {
			e.Comment(fmt.Sprintf("variable %d: station %+q on channel %d", e.variable(s, c), names[s], c))
		}
	}
	return &e.Formula
}
