package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mergerlab/mergerlab/services/retail/term"
)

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
	// MostObserved, unless 0, is the most stores that the firm was seen to have in a market.
	MostObserved int
}

// Exits reports whether an action closes a firm's last stores.
func Exits(stores float64, action int) bool { return stores > 0 && stores+float64(action) <= 0 }

// Cutoff returns the cutoff above the action at a position, for a firm with some stores.
func (f *Firm) Cutoff(action int, stores float64) float64 {
	if Exits(stores, f.Actions[action]) {
		return f.Cutoffs[action] - f.ExitBarrier
	}
	return f.Cutoffs[action]
}

// Choose returns the position of the action that a firm takes, given index + Z + ν.
func (f *Firm) Choose(index, stores float64) (action int) {
	// If the firm can exit, the exit barrier may put the cutoffs out of order, so they are tried in turn.
	if Exits(stores, f.Actions[0]) {
		for action < len(f.Cutoffs) && index > f.Cutoff(action, stores) {
			action++
		}
		return action
	}

	// Otherwise the position is the number of cutoffs below the index. Adding up the sign bits of the differences counts
	// them with no branch for the processor to guess wrong.
	const signBit = 63
	for _, cutoff := range f.Cutoffs {
		action += int(math.Float64bits(cutoff-index) >> signBit)
	}
	return action
}

// ExpectedChange returns the mean change in stores, given index + Z.
func (f *Firm) ExpectedChange(index, stores float64) float64 {
	mean := 0.0
	// An action's probability is that of an action up to it, less that of an action below it.
	below := 0.0
	for j, action := range f.Actions {
		upTo := 1.0
		if j < len(f.Cutoffs) {
			upTo = max(below, distuv.UnitNormal.CDF(f.Cutoff(j, stores)-index))
		}
		change := max(float64(action), -stores)
		mean += (upTo - below) * change
		below = upTo
	}
	return mean
}

// Revenue is what a firm with stores takes in a market and period. A firm with no stores takes nothing.
type Revenue struct {
	Mean []term.Coefficient
	// Sales differ from the mean by a normal error, which may be correlated with the private shock.
	ErrorSD, ErrorCorrelation float64
	// Margin is the share of revenue that is left after variable costs: profit = Margin·revenue − cost.
	Margin float64
}

// Find returns the firm with a name, or nil.
func Find(firms []Firm, name string) *Firm {
	if k := slices.IndexFunc(firms, func(f Firm) bool { return f.Name == name }); k >= 0 {
		return &firms[k]
	}
	return nil
}
