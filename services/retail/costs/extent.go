package costs

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"
)

const (
	// An inequality that changes by less than leastConstraint for a unit move within the set does not constrain the set.
	leastConstraint  = 1e-9
	simplexTolerance = 1e-10
)

// minimisers is the set of all points that are as good as a given minimiser. Those points violate the same rows by the
// same amounts. So they lie at N·y from the minimiser, where N spans the null space of the violated rows, and y keeps the
// other rows satisfied: slack + A·y ≥ 0.
type minimisers struct {
	// null is N, or nil if the minimiser is unique.
	null *mat.Dense
	// constraints is Aᵀ, or nil if A has fewer rows than columns. Each row of A has unit length.
	constraints *mat.Dense
	slack       []float64
}

// newMinimisers takes rows whose columns are orthonormal, and their slack at a minimiser.
func newMinimisers(rows *mat.Dense, slack []float64) *minimisers {
	curvature, _ := violations(rows, slack, -negligible)
	null := nullSpace(curvature)
	if null == nil {
		return &minimisers{}
	}
	s := &minimisers{null: null}

	// Each row that is not violated becomes a constraint on y.
	var along mat.Dense
	along.Mul(rows, null)
	var constraints []float64
	for i, g := range slack {
		row := along.RawRowView(i)
		length := floats.Norm(row, 2)
		if g >= -negligible && length > leastConstraint {
			floats.Scale(1/length, row)
			constraints = append(constraints, row...)
			s.slack = append(s.slack, max(g, 0)/length)
		}
	}
	if _, dimensions := null.Dims(); len(s.slack) >= dimensions {
		byRows := mat.NewDense(len(s.slack), dimensions, constraints)
		s.constraints = mat.DenseCopyOf(byRows.T())
	}
	return s
}

// nullSpace returns orthonormal columns that span the directions in which a curvature is flat, or nil if there are none.
func nullSpace(curvature *mat.SymDense) *mat.Dense {
	var eigen mat.EigenSym
	if ok := eigen.Factorize(curvature, true); !ok {
		return nil
	}
	flat := floats.Count(func(value float64) bool { return value < rankTolerance }, eigen.RawValues())
	if flat == 0 {
		return nil
	}
	// The eigenvalues rise, so the flat directions come first.
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	return mat.DenseCopyOf(vectors.Slice(0, curvature.SymmetricDim(), 0, flat))
}

// extent returns how far direction·w can fall and rise within the set. Where the linear program fails, the answer is
// infinite and solved is false.
func (s *minimisers) extent(direction []float64) (down, up float64, solved bool) {
	if s.null == nil {
		return 0, 0, true
	}
	var along mat.VecDense
	along.MulVec(s.null.T(), mat.NewVecDense(len(direction), direction))
	target := along.RawVector().Data
	length := floats.Norm(target, 2)
	if length <= spanTolerance*floats.Norm(direction, 2) {
		// The violated rows alone settle direction·w.
		return 0, 0, true
	}
	floats.Scale(1/length, target)
	down, solvedDown := s.furthest(target)
	floats.Scale(-1, target)
	up, solvedUp := s.furthest(target)
	return length * down, length * up, solvedDown && solvedUp
}

// furthest returns the most that −target·y can be. It solves the dual program, for the least slack·λ with Aᵀλ = target
// and λ ≥ 0. If the dual has no solution, there is no limit.
func (s *minimisers) furthest(target []float64) (distance float64, solved bool) {
	if s.constraints == nil {
		return math.Inf(1), false
	}
	// The solver panics on some degenerate programs.
	defer func() {
		if recover() != nil {
			distance = math.Inf(1)
			solved = false
		}
	}()
	distance, _, err := lp.Simplex(s.slack, s.constraints, target, simplexTolerance, nil)
	if err != nil {
		return math.Inf(1), errors.Is(err, lp.ErrInfeasible)
	}
	if distance < negligible {
		return 0, true
	}
	return distance, true
}
