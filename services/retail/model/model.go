// Package model holds the primitives of Nishida and Yang's model of retail expansion.
//
// In each period a firm with N stores in a market sees its efficiency move to
//
//	Z = μ + η + δ·Z₋₁ + β·N₋₁ + ψ·ε
//
// draws a private shock ν, and takes the first action whose cutoff is at least index + Z + ν. Both
// ε and ν are standard normal. The firm never closes more stores than it has. Markets are independent.
package model

import "slices"

// Model is an industry, fitted or written by hand.
type Model struct {
	Covariates []string
	Process    Autoregression
	Firms      []Firm
	// Merger may be nil. From its period on, a firm in FirmsAfter replaces the firm of the same name.
	Merger     *Merger
	FirmsAfter []Firm
	// Snapshots are the states from which a simulation may start.
	Snapshots []Snapshot
	// Replicates are the same model with the parameters of each bootstrap replication.
	Replicates []*Model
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

// Successor returns the merged firm's name if no party had that name, and otherwise "".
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
	// Z is normal with this mean and standard deviation. A mean of NaN says that Z has yet to start.
	Efficiency, EfficiencySD float64
	// Covariates has a value for each of the model's. Those in the autoregression are the same for all chains of a market.
	Covariates []float64
}

// StartingAt returns the model with only one of its snapshots. If the merger has happened by then, the model that is
// returned has the firms after the merger, and no merger to come.
func (m *Model) StartingAt(snapshot int) *Model {
	start := m.Snapshots[snapshot]
	next := *m
	next.Replicates = nil
	for _, r := range m.Replicates {
		next.Replicates = append(next.Replicates, r.StartingAt(snapshot))
	}
	if m.Merger != nil && m.Merger.Period <= start.Period {
		next.Firms = m.FirmsAt(start.Period)
		next.Merger = nil
		next.FirmsAfter = nil

		start.Markets = slices.Clone(start.Markets)
		for k := range start.Markets {
			market := &start.Markets[k]
			market.Effect = market.EffectAfter
			market.MergedCovariates = nil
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

	// A firm outside the merger carries on as it was, unless it is given new behaviour.
	firms := slices.Clone(m.FirmsAfter)
	for _, f := range m.Firms {
		if Find(firms, f.Name) == nil && !slices.Contains(m.Merger.Firms, f.Name) {
			firms = append(firms, f)
		}
	}
	return firms
}
