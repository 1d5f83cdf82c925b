package model

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mergerlab/mergerlab/services/retail/inference"
)

// mostFirmsListed is the most firms that a message offers in place of a firm that does not exist.
const mostFirmsListed = 12

// Validate returns an [*inference.Flaw] for the first thing that would make a simulation meaningless.
func (m *Model) Validate() error {
	if _, err := m.Process.Factor(); err != nil {
		return inference.Flawed("covariate_process", "%s", err)
	}
	if err := errors.Join(validateFirms("firms", m.Firms), validateFirms("firms_after", m.FirmsAfter)); err != nil {
		return err
	}
	if err := m.validateMerger(); err != nil {
		return err
	}
	if len(m.Snapshots) == 0 {
		return inference.Flawed("snapshots", "a model needs the state from which to start")
	}
	for k, snapshot := range m.Snapshots {
		if err := m.validateSnapshot(fmt.Sprintf("snapshots[%d]", k), snapshot); err != nil {
			return err
		}
	}
	for k, replicate := range m.Replicates {
		if err := m.validateReplicate(fmt.Sprintf("replicates[%d]", k), replicate); err != nil {
			return err
		}
	}
	return nil
}

func validateFirms(field string, firms []Firm) error {
	for k, f := range firms {
		at := fmt.Sprintf("%s[%d].", field, k)
		switch {
		case Find(firms[:k], f.Name) != nil:
			return inference.Flawed(at+"firm", "%q is listed twice", f.Name)
		case len(f.Actions) == 0 || !rising(f.Actions):
			return inference.Flawed(at+"actions", "they must rise, and there must be at least one")
		case len(f.Cutoffs) != len(f.Actions)-1 || !rising(f.Cutoffs):
			return inference.Flawed(at+"cutoffs", "%d actions need %d cutoffs, in rising order", len(f.Actions), len(f.Actions)-1)
		case f.Efficiency != nil && !f.Efficiency.isStationary():
			return inference.Flawed(at+"efficiency", "retention must lie strictly between -1 and 1, and shock_sd must not be negative")
		}
	}
	return nil
}

// isStationary reports whether Z has a long-run distribution, from which it can start.
func (e *Efficiency) isStationary() bool { return math.Abs(e.Retention) < 1 && e.ShockSD >= 0 }

func (m *Model) validateMerger() error {
	if m.Merger == nil {
		if len(m.FirmsAfter) > 0 {
			return inference.Flawed("firms_after", "it needs a merger, to say when it applies")
		}
		return nil
	}
	if err := m.Merger.Validate(firmNames(m.Firms)); err != nil {
		return err
	}
	if Find(m.Firms, m.Merger.Successor()) != nil {
		return inference.Flawed("merger.merged_firm", "%q is a firm that takes no part in the merger", m.Merger.Name)
	}
	return nil
}

// Validate checks a merger against the names of the firms that there are.
func (m *Merger) Validate(firms []string) error {
	if len(m.Firms) < 2 {
		return inference.Flawed("merger.firms", "a merger needs at least two firms")
	}
	for k, name := range m.Firms {
		if !slices.Contains(firms, name) {
			listed := firms[:min(len(firms), mostFirmsListed)]
			return inference.Flawed("merger.firms", "there is no firm %q; there are %.40q", name, listed)
		}
		if slices.Contains(m.Firms[:k], name) {
			return inference.Flawed("merger.firms", "%q is listed twice", name)
		}
	}
	return nil
}

func (m *Model) validateSnapshot(field string, snapshot Snapshot) error {
	if len(snapshot.Markets) == 0 {
		return inference.Flawed(field+".markets", "a snapshot needs a market")
	}
	firms := m.FirmsAt(snapshot.Period)
	seen := map[string]bool{}
	for k, market := range snapshot.Markets {
		at := fmt.Sprintf("%s.markets[%d]", field, k)
		if seen[market.Name] || len(market.Chains) == 0 {
			return inference.Flawed(at, "market %q must be listed once, with at least one chain", market.Name)
		}
		seen[market.Name] = true
		if err := m.validateChains(at, market.Chains, firms); err != nil {
			return err
		}
	}
	return nil
}

// validateChains takes the field of a market, and the firms that act in its snapshot's period.
func (m *Model) validateChains(field string, chains []Chain, firms []Firm) error {
	for k, chain := range chains {
		at := fmt.Sprintf("%s.chains[%d]", field, k)
		switch {
		case Find(firms, chain.Firm) == nil:
			return inference.Flawed(at, "there is no firm %q in this snapshot's period; there are %q", chain.Firm, firmNames(firms))
		case slices.ContainsFunc(chains[:k], func(other Chain) bool { return other.Firm == chain.Firm }):
			return inference.Flawed(at, "%q is listed twice", chain.Firm)
		case chain.Stores < 0 || len(chain.Covariates) != len(m.Covariates):
			return inference.Flawed(at, "it needs at least 0 stores, and %d covariates", len(m.Covariates))
		}
	}
	return nil
}

func (m *Model) validateReplicate(field string, replicate *Model) error {
	if flaw, isFlaw := errors.AsType[*inference.Flaw](replicate.Validate()); isFlaw {
		return inference.Flawed(field+"."+flaw.Input, "%s", flaw.Message)
	}
	samePeriods := slices.EqualFunc(replicate.Snapshots, m.Snapshots, func(a, b Snapshot) bool { return a.Period == b.Period })
	sameFirms := slices.Equal(firmNames(replicate.Firms), firmNames(m.Firms))
	sameFirmsAfter := slices.Equal(firmNames(replicate.FirmsAfter), firmNames(m.FirmsAfter))
	if !samePeriods || !sameFirms || !sameFirmsAfter {
		return inference.Flawed(field, "it must have the firms and the snapshots' periods of the model itself")
	}
	return nil
}

func firmNames(firms []Firm) []string {
	var names []string
	for _, f := range firms {
		names = append(names, f.Name)
	}
	return names
}

// rising reports whether each value is above the value before it.
func rising[T int | float64](values []T) bool {
	for k := 1; k < len(values); k++ {
		if values[k-1] >= values[k] {
			return false
		}
	}
	return true
}
