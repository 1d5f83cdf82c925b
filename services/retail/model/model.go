// Package model holds the primitives of Nishida and Yang's model of retail expansion.
//
// In each period a firm with N stores in a market sees its efficiency move to
//
//	Z = μ + η + δ·Z₋₁ + β·N₋₁ + ψ·ε
//
// draws a private shock ν, and takes the first action whose cutoff is at least index + Z + ν. Both
// ε and ν are standard normal. It never closes more stores than it has. Markets are independent.
package model

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mergerlab/mergerlab/services/retail/term"
)

// Model is an industry, fitted or written by hand.
type Model struct {
	Covariates []string
	Process    Autoregression
	Firms      []Firm
	// Merger may be nil. From its period on, a firm in FirmsAfter replaces the one of its name.
	Merger     *Merger
	FirmsAfter []Firm
	// Snapshots are the states from which a simulation may start.
	Snapshots []Snapshot
	// Replicates are the same model with the parameters of each bootstrap replication.
	Replicates []*Model
}

// Autoregression moves some covariates of a market by x = intercept + lags·x₋₁ + e, where e is normal.
// The others stay as they are.
type Autoregression struct {
	// Covariates holds positions in the model's list.
	Covariates       []int
	Intercepts       []float64
	Lags, Covariance [][]float64
}

// Radius returns the largest modulus of an eigenvalue of the lags, which must be square. Above 1, the
// covariates grow without limit.
func (a Autoregression) Radius() (radius float64) {
	var eigen mat.Eigen
	if n := len(a.Lags); n > 0 && eigen.Factorize(mat.NewDense(n, n, slices.Concat(a.Lags...)), mat.EigenNone) {
		for _, value := range eigen.Values(nil) {
			radius = max(radius, cmplx.Abs(value))
		}
	}
	return radius
}

// Explodes allows for the rounding in a root of 1, such as a time trend has.
func (a Autoregression) Explodes() bool { return a.Radius() > 1+1e-6 }

// Firm is one chain's behaviour in all markets.
type Firm struct {
	Name string
	// Actions are changes in stores, in rising order, with a cutoff between each two.
	Actions []int
	Cutoffs []float64
	// ExitBarrier lowers the cutoff above each action that would close the firm's last stores.
	ExitBarrier float64
	Index       []term.Coefficient
	// Efficiency is nil if Z is always 0, and Revenue and Costs are nil if they are unknown.
	Efficiency *Efficiency
	Revenue    *Revenue
	Costs      []term.Coefficient
	// MostObserved, unless 0, is the most stores that it was seen to have in a market.
	MostObserved int
}

// Exits reports whether an action closes a firm's last stores.
func Exits(stores float64, action int) bool { return stores > 0 && stores+float64(action) <= 0 }

// Cutoff returns the one above an action, for a firm with some stores.
func (f *Firm) Cutoff(action int, stores float64) float64 {
	if Exits(stores, f.Actions[action]) {
		return f.Cutoffs[action] - f.ExitBarrier
	}
	return f.Cutoffs[action]
}

// Choose returns the position of the action that a firm takes, given index + Z + ν.
func (f *Firm) Choose(index, stores float64) (action int) {
	if Exits(stores, f.Actions[0]) {
		for action < len(f.Cutoffs) && index > f.Cutoff(action, stores) {
			action++
		}
		return action
	}
	// Counting has no branch for the processor to guess wrong.
	for _, cutoff := range f.Cutoffs {
		action += int(math.Float64bits(cutoff-index) >> 63)
	}
	return action
}

// ExpectedChange returns the mean change in stores, given index + Z.
func (f *Firm) ExpectedChange(index, stores float64) float64 {
	mean, below := 0.0, 0.0
	for j, action := range f.Actions {
		upTo := 1.0
		if j < len(f.Cutoffs) {
			upTo = max(below, distuv.UnitNormal.CDF(f.Cutoff(j, stores)-index))
		}
		mean, below = mean+(upTo-below)*max(float64(action), -stores), upTo
	}
	return mean
}

// Efficiency is the process of Z, which is measured in standard deviations of the private shock.
type Efficiency struct {
	// These are μ, δ, β and ψ.
	FirmEffect, Retention, SizeSpillover, ShockSD float64
	// Z starts from the distribution that it would have if the firm had always had its N stores,
	// moved by StartShift + StartSlope·N.
	StartShift, StartSlope float64
}

// Next returns the mean of Z, given the market's effect and the last period's Z and stores.
func (e *Efficiency) Next(effect, z, stores float64) float64 {
	return e.FirmEffect + effect + e.Retention*z + e.SizeSpillover*stores
}

// LongRun returns the mean that Z tends to if the stores stay as they are.
func (e *Efficiency) LongRun(effect, stores float64) float64 {
	return e.Next(effect, 0, stores) / (1 - e.Retention)
}

// Start returns the mean of the first Z.
func (e *Efficiency) Start(effect, stores float64) float64 {
	return e.LongRun(effect, stores) + e.StartShift + e.StartSlope*stores
}

// Spread returns the standard deviation of Z about its known path, given the stores.
func (e *Efficiency) Spread() float64 { return e.ShockSD / math.Sqrt(1-e.Retention*e.Retention) }

// Revenue is what a firm with stores takes in a market and period. With none it takes nothing.
type Revenue struct {
	Mean []term.Coefficient
	// Sales differ from the mean by a normal error, which may be correlated with the private shock.
	ErrorSD, ErrorCorrelation float64
	// Margin is the share of revenue that is left after variable costs: profit = Margin·revenue − cost.
	Margin float64
}

// Merger makes several firms one.
type Merger struct {
	Firms []string
	// Name is the merged firm's. Period is the first in which it acts.
	Name   string
	Period int
	// Restart draws each Z of a firm in FirmsAfter afresh from its starting distribution. Otherwise Z
	// carries on, and the merged firm's from the mean of its parties', weighted by their stores.
	Restart bool
}

// Successor returns the merged firm's name if that is a new one, and otherwise "".
func (m *Merger) Successor() string {
	if slices.Contains(m.Firms, m.Name) {
		return ""
	}
	return m.Name
}

// Snapshot is the industry at the end of a period.
type Snapshot struct {
	Period  int
	Markets []Market
}

// Market is one market's state. Only the firms in Chains may have stores there.
type Market struct {
	Name string
	// Effect is η, and EffectAfter its value once firms behave as in FirmsAfter.
	Effect, EffectAfter float64
	Chains              []Chain
	// MergedCovariates are the merged firm's. If nil, they are those of its first party.
	MergedCovariates []float64
}

// Chain is one firm in one market.
type Chain struct {
	Firm   string
	Stores int
	// Z is normal with this mean and standard deviation. A mean of NaN says that it has yet to start.
	Efficiency, EfficiencySD float64
	// Covariates has them all. Those in the autoregression are the same for all chains of a market.
	Covariates []float64
}

// Find returns the firm with a name, or nil.
func Find(firms []Firm, name string) *Firm {
	if k := slices.IndexFunc(firms, func(f Firm) bool { return f.Name == name }); k >= 0 {
		return &firms[k]
	}
	return nil
}

// StartingAt returns the model with one of its snapshots alone. A merger that has happened by then
// is part of it: its firms are those after the merger, and it has no other.
func (m *Model) StartingAt(snapshot int) *Model {
	start := m.Snapshots[snapshot]
	next := *m
	next.Replicates = nil
	for _, r := range m.Replicates {
		next.Replicates = append(next.Replicates, r.StartingAt(snapshot))
	}
	if m.Merger != nil && m.Merger.Period <= start.Period {
		next.Firms, next.Merger, next.FirmsAfter = m.FirmsAt(start.Period), nil, nil
		start.Markets = slices.Clone(start.Markets)
		for k := range start.Markets {
			start.Markets[k].Effect, start.Markets[k].MergedCovariates = start.Markets[k].EffectAfter, nil
		}
	}
	next.Snapshots = []Snapshot{start}
	return &next
}

// FirmsAt returns the firms that act in a period.
func (m *Model) FirmsAt(period int) []Firm {
	if m.Merger == nil || period < m.Merger.Period {
		return m.Firms
	}
	firms := slices.Clone(m.FirmsAfter)
	for _, f := range m.Firms {
		if Find(firms, f.Name) == nil && !slices.Contains(m.Merger.Firms, f.Name) {
			firms = append(firms, f)
		}
	}
	return firms
}
