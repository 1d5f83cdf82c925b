package policy

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mergerlab/mergerlab/services/retail/inference"
)

const (
	// impassable is a barrier to entry or exit that no shock overcomes.
	impassable = 1000
	// startingGap is the distance at which free cutoffs start from each other, outside the fixed cutoffs.
	startingGap = 0.5
)

// cutoffName names the cutoff above the action at a position in Actions.
func cutoffName(action int) string { return fmt.Sprint("cutoff_", action+1) }

// pinsCutoff reports whether the spec fixes any of a group's cutoffs.
func (p *problem) pinsCutoff(g *group) bool {
	return slices.ContainsFunc(g.used[:g.cutoffs()], func(action int) bool {
		_, fixed := p.fixedValue(cutoffName(action), g.firm)
		return fixed
	})
}

// addCutoffs adds a group's cutoffs, with starting values that fit the shares of the actions.
func (p *problem) addCutoffs(g *group) error {
	g.firstCutoff = len(p.initial)
	rowsBelow := make([]float64, g.cutoffs())
	meanOffset := 0.0
	for _, o := range g.rows {
		s := p.stepOf(o)
		meanOffset += s.offset / float64(len(g.rows))
		if s.upper != none {
			floats.AddConst(1, rowsBelow[s.upper:])
		}
	}
	for j, count := range rowsBelow {
		share := count / float64(len(g.rows)+1)
		start := meanOffset + distuv.UnitNormal.Quantile(share)
		p.add(inference.New(cutoffName(g.used[j]), g.firm, start))
	}
	if !p.pinsCutoff(g) {
		return nil
	}
	return spaceAroundFixed(p.initial[g.firstCutoff:], p.coordinates[g.firstCutoff:])
}

// spaceAroundFixed moves the starting values of the free cutoffs so that they are in order with the fixed cutoffs, of
// which there must be at least one.
func spaceAroundFixed(cutoffs []float64, coordinates []coordinate) error {
	lastFixed := none
	for j := range cutoffs {
		if coordinates[j].free() {
			continue
		}
		// Between two fixed cutoffs, the free ones are evenly spaced.
		gap := startingGap
		if lastFixed != none {
			gap = (cutoffs[j] - cutoffs[lastFixed]) / float64(j-lastFixed)
		}
		if gap <= 0 {
			return inference.Flawed("fixed", "the cutoffs must rise, but %s is not above %s",
				coordinates[j].Label(), coordinates[lastFixed].Name)
		}
		for k := lastFixed + 1; k < j; k++ {
			cutoffs[k] = cutoffs[j] - gap*float64(j-k)
		}
		lastFixed = j
	}
	for k := lastFixed + 1; k < len(cutoffs); k++ {
		cutoffs[k] = cutoffs[k-1] + startingGap
	}
	return nil
}

// addBarrier adds a group's exit barrier, which is free only if the data can identify it.
func (p *problem) addBarrier(g *group) {
	if !p.EntryAndExit || p.Actions[0] >= 0 {
		p.addZero()
		return
	}
	// The barrier can be told from a cutoff only if that cutoff is seen both lowered by the barrier and alone.
	var someExit, someStay, seenBothWays bool
	lowered := make([]bool, g.cutoffs())
	alone := make([]bool, g.cutoffs())
	for _, o := range g.rows {
		s := p.stepOf(o)
		someExit = someExit || s.upperExits
		someStay = someStay || s.lowerExits
		if s.upper == none {
			continue
		}
		if s.upperExits {
			lowered[s.upper] = true
		} else {
			alone[s.upper] = true
		}
		if lowered[s.upper] && alone[s.upper] {
			seenBothWays = true
		}
	}

	barrier := inference.New("exit_barrier", g.firm, 0)
	switch {
	case !someStay:
		barrier = barrier.As(inference.NotIdentified, "no firm that could close its last stores keeps them")
	case !someExit:
		barrier.Value = impassable
		barrier = barrier.As(inference.NotIdentified, "no firm closes its last stores, so none does in simulation")
	case !seenBothWays:
		const reason = "the actions that close a firm's last stores occur only so, and their cutoffs take its place"
		barrier = barrier.As(inference.NotIdentified, reason)
	}
	p.add(barrier)
}

// ordered reports whether every group's cutoffs rise.
func (p *problem) ordered(theta []float64) bool {
	for _, g := range p.groups {
		if !slices.IsSorted(g.cutoffsIn(theta)) {
			return false
		}
	}
	return true
}
