package repack

// The stages of a check, for tests of each alone.
var (
	Solve   = (*Graph).solve
	Crowded = (*Graph).crowded
)

// Sweep returns the exact search of a graph.
func Sweep(g *Graph) func(stations []int, steps int) (Plan, Verdict) {
	return g.newSweep(g.Cliques()).decide
}
