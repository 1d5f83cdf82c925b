package costs

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"
)

// minimisers is the set of all points that are as good as one minimiser. They violate the same rows
// by the same amounts, so they lie at N·y from it, where N spans the null space of those rows, and y
// keeps the others satisfied: slack + A·y ≥ 0.
type minimisers struct {
	// null is N, or nil if the minimiser is unique. constraints is Aᵀ.
	null, constraints *mat.Dense
	slack             []float64
}

// newMinimisers takes rows whose columns are orthonormal, and their slack at a minimiser.
func newMinimisers(rows *mat.Dense, slack []float64) *minimisers {
	curvature, _ := violations(rows, slack, -negligible)
	var (
		eigen          mat.EigenSym
		vectors, along mat.Dense
	)
	if !eigen.Factorize(curvature, true) {
		return &minimisers{}
	}
	free := floats.Count(func(value float64) bool { return value < 1e-14 }, eigen.RawValues())
	if free == 0 {
		return &minimisers{}
	}
	eigen.VectorsTo(&vectors)
	s := &minimisers{null: mat.DenseCopyOf(vectors.Slice(0, curvature.SymmetricDim(), 0, free))}
	along.Mul(rows, s.null)
	var kept []float64
	for i, g := range slack {
		row := along.RawRowView(i)
		if length := floats.Norm(row, 2); g >= -negligible && length > 1e-9 {
			floats.Scale(1/length, row)
			kept, s.slack = append(kept, row...), append(s.slack, max(g, 0)/length)
		}
	}
	if len(s.slack) >= free {
		s.constraints = mat.DenseCopyOf(mat.NewDense(len(s.slack), free, kept).T())
	}
	return s
}

// extent returns how far direction·w can fall and rise within the set. Where the linear program
// fails, the answer is infinite and solved is false.
func (s *minimisers) extent(direction []float64) (down, up float64, solved bool) {
	if s.null == nil {
		return 0, 0, true
	}
	var along mat.VecDense
	along.MulVec(s.null.T(), mat.NewVecDense(len(direction), direction))
	target := along.RawVector().Data
	length := floats.Norm(target, 2)
	if length <= 1e-7*floats.Norm(direction, 2) {
		return 0, 0, true
	}
	floats.Scale(1/length, target)
	down, solvedDown := s.furthest(target)
	floats.Scale(-1, target)
	up, solvedUp := s.furthest(target)
	return length * down, length * up, solvedDown && solvedUp
}

// furthest returns the most that −target·y can be, from the dual program: the least slack·λ with
// Aᵀλ = target and λ ≥ 0. If that has no solution, there is no limit.
func (s *minimisers) furthest(target []float64) (distance float64, solved bool) {
	if s.constraints == nil {
		return math.Inf(1), false
	}
	// The solver panics on some degenerate programs.
	defer func() {
		if recover() != nil {
			distance, solved = math.Inf(1), false
		}
	}()
	distance, _, err := lp.Simplex(s.slack, s.constraints, target, 1e-10, nil)
	if err != nil {
		return math.Inf(1), errors.Is(err, lp.ErrInfeasible)
	}
	if distance < negligible {
		return 0, true
	}
	return distance, true
}
