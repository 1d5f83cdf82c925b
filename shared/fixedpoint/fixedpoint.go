// Package fixedpoint solves x = g(x) without derivatives. Time and memory per step are linear in the length of x.
//
//   - [Solve] accelerates the iteration, and undoes any extrapolation that does not help. Try it first.
//   - [Slide] accelerates more boldly and on every core, for long vectors and maps that contract slowly.
//   - [Relax] damps the iteration, for maps that overshoot or cycle.
//   - [Linear] is for an affine g.
package fixedpoint

import "github.com/mergerlab/mergerlab/shared/convergence"

// Settings bound the largest element of |g(x) − x|, and the evaluations of g after the first.
type Settings = convergence.Settings

// Result is where an iteration ended.
type Result = convergence.Result
