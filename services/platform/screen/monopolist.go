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
	// Changes holds the relative change in each of its prices at their best. It is nil if they were not
	// found, and all +∞ if profit has no maximum.
	Changes []float64
}

// uniform compares the candidate's sales and profit on some sides, given all quantities after an increase on one.
func (m Market) uniform(candidate []int, side int, increase float64, after []float64) (t Monopolist) {
	var sales, kept, revenue, profit, profitAfter float64
	for first := 0; first < len(m.Price); first += len(m.Firm) {
		for _, j := range candidate {
			i, markup := first+j, m.Markup[first+j]
			if profit += markup * m.Quantity[i]; first == side*len(m.Firm) {
				sales, kept, revenue = sales+m.Quantity[i], kept+after[i], revenue+math.Abs(m.Price[i])*m.Quantity[i]
				markup += increase * math.Abs(m.Price[i])
			}
			profitAfter += markup * after[i]
		}
	}
	t = Monopolist{CriticalLoss: math.NaN(), ActualLoss: 1 - kept/sales, ProfitChange: (profitAfter - profit) / math.Abs(profit)}
	if len(m.Price) == len(m.Firm) {
		t.CriticalLoss = increase / (increase + profit/revenue)
	}
	return t
}

// Linear tests a candidate on one side with linear demand. Each product's own slope follows from its
// firm's first-order condition, qᵢ = Sᵢᵢ·Σ_k D_ki·m_k, and the others from diversion.
func (m Market) Linear(candidate []int, increase float64) Monopolist {
	n := len(candidate)
	slopes, after := mat.NewDense(n, n, nil), slices.Clone(m.Quantity)
	for c, i := range candidate {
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
			after[k] += slopes.At(r, c) * increase * math.Abs(m.Price[i])
		}
	}
	t := m.uniform(candidate, 0, increase, after)
	if math.IsNaN(t.ProfitChange) {
		return t
	}
	// The best prices solve −(S + Sᵀ)·Δp = q + Sᵀ·m.
	bend, gradient := mat.NewSymDense(n, nil), mat.NewVecDense(n, nil)
	for c, i := range candidate {
		gradient.SetVec(c, m.Quantity[i])
		for r, k := range candidate {
			bend.SetSym(r, c, -slopes.At(r, c)-slopes.At(c, r))
			gradient.SetVec(c, gradient.AtVec(c)+slopes.At(r, c)*m.Markup[k])
		}
	}
	var (
		cholesky mat.Cholesky
		change   mat.VecDense
	)
	t.Changes = slices.Repeat([]float64{math.Inf(1)}, n)
	if cholesky.Factorize(bend) && cholesky.Cond() < 1e12 && cholesky.SolveVecTo(&change, gradient) == nil {
		for c, i := range candidate {
			t.Changes[c] = change.AtVec(c) / math.Abs(m.Price[i])
		}
	}
	return t
}

// FromOutcome returns the market of a calibrated outcome.
func FromOutcome(o *merger.Outcome) (Market, error) {
	slopes, err := o.State.Slopes()
	if err != nil {
		return Market{}, err
	}
	m := Market{Price: o.State.Price, Quantity: o.State.Quantity, Firm: o.Game.Ownership.Firm, Diversion: slopes.Diversion}
	for i, price := range m.Price {
		m.Markup = append(m.Markup, price-o.Game.Cost[i])
	}
	return m, nil
}

// Modelled tests a candidate on each side, with the demand of the outcome that the market came from.
func (m Market) Modelled(ctx context.Context, o *merger.Outcome, candidate []int, increase float64) ([]Monopolist, error) {
	n, options := len(m.Firm), merger.Options{Solver: pricing.Settings{Starts: 4}}
	held := func() merger.Deal {
		deal := merger.Deal{Ownership: pricing.Ownership{Firm: make([]int, n)}, Fixed: map[int]float64{}}
		for i, price := range m.Price {
			deal.Fixed[i], deal.Ownership.Firm[i%n] = price, 1
		}
		for _, j := range candidate {
			deal.Ownership.Firm[j] = 0
		}
		return deal
	}
	free := held()
	for i := range m.Price {
		if free.Ownership.Firm[i%n] == 0 {
			delete(free.Fixed, i)
		}
	}
	best, err := o.Simulate(ctx, free, options)
	var tests []Monopolist
	for side := 0; err == nil && side < len(m.Price)/n; side++ {
		raised := held()
		for _, j := range candidate {
			raised.Fixed[side*n+j] += increase * math.Abs(m.Price[side*n+j])
		}
		var uniform *merger.Outcome
		if uniform, err = o.Simulate(ctx, raised, options); err != nil {
			break
		}
		after := uniform.State.Quantity
		if !uniform.Converged {
			after = slices.Repeat([]float64{math.NaN()}, len(after))
		}
		t := m.uniform(candidate, side, increase, after)
		for k := 0; best.Converged && best.Firms[0].IsMaximum() && k < len(candidate); k++ {
			i := side*n + candidate[k]
			t.Changes = append(t.Changes, (best.State.Price[i]-m.Price[i])/math.Abs(m.Price[i]))
		}
		tests = append(tests, t)
	}
	return tests, err
}
