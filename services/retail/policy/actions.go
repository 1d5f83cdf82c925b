package policy

import (
	"math"
	"slices"
	"sort"

	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/panel"
)

// coarseShare is the share of all openings and closings by which the actions may miss the panel's net growth before the
// result gets a caveat.
const coarseShare = 0.1

// action returns the position in Actions of an observation's action. If open is true, the firm ended with no stores, so
// any lower action would have had the same result.
func (p *problem) action(o panel.Observation) (position int, open bool) {
	change := o.Change()
	above := sort.Search(len(p.Actions), func(k int) bool { return float64(p.Actions[k]) > change })
	below := max(above-1, 0)
	if p.EntryAndExit && o.Now.Stores == 0 {
		return below, true
	}
	if above == 0 || above == len(p.Actions) {
		return below, false
	}
	// The nearer action wins, and at a tie the action nearer 0.
	toBelow := change - float64(p.Actions[below])
	toAbove := float64(p.Actions[above]) - change
	if toBelow < toAbove || toBelow == toAbove && change >= 0 {
		return below, false
	}
	return above, false
}

// actionsOf returns the actions that a group takes.
func (p *problem) actionsOf(g *group) (actions []int) {
	for _, k := range g.used {
		actions = append(actions, p.Actions[k])
	}
	return actions
}

func checkActionsRise(actions []int) error {
	for k, action := range actions {
		if k > 0 && action <= actions[k-1] {
			return inference.Flawed("actions", "they must rise, but %d follows %d", action, actions[k-1])
		}
	}
	if len(actions) < 2 {
		return inference.Flawed("actions", "at least two are needed")
	}
	return nil
}

// checkActionsOccur refuses a panel that does not show every action, and adds a caveat if the actions are too coarse
// for the panel's changes in stores.
func (p *problem) checkActionsOccur() error {
	if p.groups == nil {
		return inference.Flawed("panel", "no action is observed: that needs a firm's counts in one market in two periods in a row, "+
			"numbered 1 apart and not excluded, with every covariate in the second")
	}
	counts := make([]int, len(p.Actions))
	least, most := math.Inf(1), math.Inf(-1)
	var growth, growthByActions, turnover float64
	for _, g := range p.groups {
		for _, o := range g.all {
			k, _ := p.action(o)
			counts[k]++
			change := o.Change()
			least = min(least, change)
			most = max(most, change)
			growth += change
			growthByActions += max(float64(p.Actions[k]), -o.Before.Stores)
			turnover += math.Abs(change)
		}
	}
	if least == most {
		return inference.Flawed("panel", "every observed change in stores is %g, so there is nothing to explain", least)
	}
	if unused := p.firstUnusedAction(counts); unused != none {
		return inference.Flawed("actions", "the action %d never occurs, so its cutoff cannot be estimated; "+
			"the changes in stores run from %g to %g, and the actions %v occur %v times. Leave it out",
			p.Actions[unused], least, most, p.Actions, counts)
	}
	if math.Abs(growth-growthByActions) > coarseShare*turnover {
		p.caveats.Add(inference.CoarseActions, "%.0f stores, against %.0f in the panel", growthByActions, growth)
	}
	return nil
}

// firstUnusedAction takes the count of each action in this panel. It returns the position of the first action that
// occurs neither here nor in the other panels, or none.
func (p *problem) firstUnusedAction(counts []int) int {
	counts = slices.Clone(counts)
	for _, other := range p.Others {
		if !slices.Contains(counts, 0) {
			break
		}
		for o := range other.Observations() {
			k, _ := p.action(o)
			counts[k]++
		}
	}
	return slices.Index(counts, 0)
}
