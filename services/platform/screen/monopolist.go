package screen

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/mergerlab/mergerlab/services/platform/merger"
	"github.com/mergerlab/mergerlab/services/platform/pricing"
)

// Monopolist is what one owner of some products could do on one side, with all other prices held. A figure
// that cannot be had is NaN.
type Monopolist struct {
	// These are for a uniform increase. ProfitChange is relative, and covers all sides.
	CriticalLoss, ActualLoss, ProfitChange float64
	// Changes holds the relative change in each of the owner's prices at their best. It is nil if they were
	// not found, and all +∞ if profit has no maximum.
	Changes []float64
}

// uniform compares the candidate's sales on one side and its profit on all sides, given all quantities after an
// increase on that one side.
func (m Market) uniform(candidate []int, raisedSide int, increase float64, after []float64) Monopolist {
	var sales, salesAfter, revenue, profit, profitAfter float64
	for side := range m.sides() {
		for _, j := range candidate {
			i := m.element(side, j)
			markup := m.Markup[i]
			profit += markup * m.Quantity[i]
			if side == raisedSide {
				sales += m.Quantity[i]
				salesAfter += after[i]
				revenue += math.Abs(m.Price[i]) * m.Quantity[i]
				markup += increase * math.Abs(m.Price[i])
			}
			profitAfter += markup * after[i]
		}
	}
	test := Monopolist{
		CriticalLoss: math.NaN(),
		ActualLoss:   1 - salesAfter/sales,
		ProfitChange: (profitAfter - profit) / math.Abs(profit),
	}
	// The formula for the critical loss leaves out what a second side would lose.
	if m.sides() == 1 {
		margin := profit / revenue
		test.CriticalLoss = increase / (increase + margin)
	}
	return test
}

// Linear tests a candidate on one side with linear demand. Each product's own slope follows from its
// firm's first-order condition, qᵢ = Sᵢᵢ·Σ_k D_ki·m_k, and the others from diversion.
func (m Market) Linear(candidate []int, increase float64) Monopolist {
	slopes := m.linearSlopes(candidate)
	after := slices.Clone(m.Quantity)
	for c, i := range candidate {
		for r, k := range candidate {
			after[k] += slopes.At(r, c) * increase * math.Abs(m.Price[i])
		}
	}
	test := m.uniform(candidate, 0, increase, after)
	if !math.IsNaN(test.ProfitChange) {
		test.Changes = m.bestLinearChanges(candidate, slopes)
	}
	return test
}

// linearSlopes returns S, whose element (r, c) is the slope of the candidate's r-th quantity in its c-th price. A
// column is NaN if no falling demand would make that price its firm's best.
func (m Market) linearSlopes(candidate []int) *mat.Dense {
	n := len(candidate)
	slopes := mat.NewDense(n, n, nil)
	for c, i := range candidate {
		// A lost sale costs the firm the markup, less what its other products win back.
		lost := 0.0
		for k, markup := range m.Markup {
			if m.sameFirm(k, i) {
				lost -= m.diversion(k, i) * markup
			}
		}
		if lost <= 0 {
			lost = math.NaN()
		}
		for r, k := range candidate {
			slopes.Set(r, c, m.diversion(k, i)*m.Quantity[i]/lost)
		}
	}
	return slopes
}

// bestLinearChanges returns the relative changes to the best prices, which solve −(S + Sᵀ)·Δp = q + Sᵀ·m. They are
// all +∞ unless profit is concave.
func (m Market) bestLinearChanges(candidate []int, slopes *mat.Dense) []float64 {
	n := len(candidate)
	concavity := mat.NewSymDense(n, nil)
	gradient := mat.NewVecDense(n, nil)
	for c, i := range candidate {
		marginalProfit := m.Quantity[i]
		for r, k := range candidate {
			concavity.SetSym(r, c, -slopes.At(r, c)-slopes.At(c, r))
			marginalProfit += slopes.At(r, c) * m.Markup[k]
		}
		gradient.SetVec(c, marginalProfit)
	}

	changes := slices.Repeat([]float64{math.Inf(1)}, n)
	var cholesky mat.Cholesky
	isConcave := cholesky.Factorize(concavity)
	if !isConcave || !(cholesky.Cond() < worstCondition) {
		return changes
	}
	var step mat.VecDense
	if err := cholesky.SolveVecTo(&step, gradient); err != nil {
		return changes
	}
	for c, i := range candidate {
		changes[c] = step.AtVec(c) / math.Abs(m.Price[i])
	}
	return changes
}

// Modelled tests a candidate on each side, with the demand of the outcome that the market came from.
func (m Market) Modelled(ctx context.Context, o *merger.Outcome, candidate []int, increase float64) ([]Monopolist, error) {
	options := merger.Options{Solver: pricing.Settings{Starts: monopolistStarts}}

	// The monopolist's best prices are found on all sides at once.
	free := m.monopolise(candidate)
	for side := range m.sides() {
		for _, j := range candidate {
			delete(free.Fixed, m.element(side, j))
		}
	}
	best, err := o.Simulate(ctx, free, options)
	if err != nil {
		return nil, err
	}

	// The uniform increase is tried on one side at a time.
	var tests []Monopolist
	for side := range m.sides() {
		raised := m.monopolise(candidate)
		for _, j := range candidate {
			i := m.element(side, j)
			raised.Fixed[i] += increase * math.Abs(m.Price[i])
		}
		uniform, err := o.Simulate(ctx, raised, options)
		if err != nil {
			return tests, err
		}
		after := uniform.State.Quantity
		if !uniform.Converged {
			after = slices.Repeat([]float64{math.NaN()}, len(after))
		}
		test := m.uniform(candidate, side, increase, after)
		if best.Converged && best.Firms[monopolistFirm].IsMaximum() {
			for _, j := range candidate {
				i := m.element(side, j)
				test.Changes = append(test.Changes, (best.State.Price[i]-m.Price[i])/math.Abs(m.Price[i]))
			}
		}
		tests = append(tests, test)
	}
	return tests, nil
}

const (
	// The test's deals have two firms: the monopolist, and the owner of everything else.
	monopolistFirm = 0
	otherFirm      = 1
	// monopolistStarts is the number of random starts in a search for the monopolist's prices.
	monopolistStarts = 4
)

// monopolise returns the deal that gives the candidate one owner, and holds every price where it is.
func (m Market) monopolise(candidate []int) merger.Deal {
	firm := slices.Repeat([]int{otherFirm}, len(m.Firm))
	for _, j := range candidate {
		firm[j] = monopolistFirm
	}
	fixed := make(map[int]float64, len(m.Price))
	for i, price := range m.Price {
		fixed[i] = price
	}
	return merger.Deal{Ownership: pricing.Ownership{Firm: firm}, Fixed: fixed}
}
