// Package convergence holds the stopping rule and the result that the solvers of equations share. Each solver
// says what its residual is, and what it counts as an iteration.
package convergence

// Settings say when to stop.
type Settings struct {
	// Tolerance bounds the residual.
	Tolerance     float64
	MaxIterations int
}

// Result is where a solver stopped.
type Result struct {
	X []float64
	// Residual is evaluated at X. It is +Inf where the equations are not finite.
	Residual   float64
	Iterations int
	// Converged reports that Residual is within the tolerance.
	Converged bool
}
