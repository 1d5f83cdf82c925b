package radio

import (
	"fmt"
	"math"
	"slices"
	"testing"
)

// labelledGame is the oracle: the game over states in which every owner keeps its name. It uses no
// symmetry, no blocks and no acceleration.
type labelledGame struct {
	Model
	policy Policy
	// nodes starts with the first state.
	nodes  []*node
	byName map[string]*node
	stages map[string]plainOutcome
}

// node is one state. Its owners are the national ones, then each local one that the game began with.
type node struct {
	national [][]int
	// formats has each local owner's, or −1 once it is sold.
	formats             []int
	outcome             Outcome
	profit, flow, share []float64
	chances             []labelledChance
	value               []float64
}

type labelledChance struct {
	mover int
	rate  float64
	moves []labelledMove
}

type labelledMove struct {
	next *node
	// target is the owner that is bought, or −1.
	target, from, to int
	cost, scale      float64
	// passes is the chance that it is not blocked.
	passes, probability float64
}

func (n *node) state(formats int) State {
	s := State{National: n.national, Local: make([]int, formats)}
	for _, f := range n.formats {
		if f >= 0 {
			s.Local[f]++
		}
	}
	return s
}

func newLabelledGame(t testing.TB, p Plan) *labelledGame {
	g := &labelledGame{Model: p.Model, policy: p.Policies[0], byName: map[string]*node{}, stages: map[string]plainOutcome{}}
	var formats []int
	for f, n := range p.States[0].Local {
		formats = append(formats, all(n, f)...)
	}
	g.node(t, p.States[0].National, formats)
	for k := 0; k < len(g.nodes); k++ {
		g.addChances(t, g.nodes[k])
	}
	return g
}

func (g *labelledGame) node(t testing.TB, national [][]int, formats []int) *node {
	name := fmt.Sprint(national, formats)
	if n := g.byName[name]; n != nil {
		return n
	}
	n := &node{national: national, formats: formats, value: make([]float64, len(national)+len(formats))}
	g.byName[name], g.nodes = n, append(g.nodes, n)
	s := n.state(len(g.Formats))
	stage, solved := g.stages[fmt.Sprint(s)]
	if !solved {
		stage = solvePlainStage(t, g.Model, s)
		g.stages[fmt.Sprint(s)] = stage
	}
	n.outcome = stage.Outcome
	n.profit = make([]float64, len(n.value))
	n.flow = make([]float64, len(n.value))
	n.share = make([]float64, len(n.value))
	for owner := range n.value {
		k := owner
		if owner >= len(national) {
			format := formats[owner-len(national)]
			if k = len(national); format < 0 {
				continue
			}
			for _, count := range s.Local[:format] {
				k += count
			}
		}
		n.profit[owner], n.flow[owner], n.share[owner] = stage.profit[k], stage.profit[k]-stage.fixed[k], stage.share[k]
	}
	return n
}

func (g *labelledGame) addChances(t testing.TB, n *node) {
	owners := len(n.national)
	// after returns the node that follows an edit.
	after := func(edit func(national [][]int, formats []int)) *node {
		national, formats := slices.Clone(n.national), slices.Clone(n.formats)
		for k := range national {
			national[k] = slices.Clone(national[k])
		}
		edit(national, formats)
		return g.node(t, national, formats)
	}
	add := func(mover int, o Opportunity, moves []labelledMove) {
		for k := range moves {
			moves[k].cost += o.PerProfit.Cost * n.profit[mover]
			moves[k].scale += o.PerProfit.ShockScale * n.profit[mover]
		}
		if moves != nil {
			n.chances = append(n.chances, labelledChance{mover, o.ArrivalRate, moves})
		}
	}
	change := func(r Repositioning, from int, edit func(national [][]int, formats []int, to int)) (moves []labelledMove) {
		for to, terms := range r.Terms[from] {
			if to != from {
				next := after(func(national [][]int, formats []int) { edit(national, formats, to) })
				moves = append(moves, labelledMove{next: next, target: -1, from: from, to: to, cost: terms.Cost, scale: terms.ShockScale, passes: 1})
			}
		}
		return moves
	}
	for mover, portfolio := range n.national {
		var purchases, changes []labelledMove
		size := 0
		for from, count := range portfolio {
			if size += count; count > 0 {
				changes = append(changes, change(g.NationalRepositioning, from, func(national [][]int, _ []int, to int) { national[mover][from]--; national[mover][to]++ })...)
			}
		}
		for local, f := range n.formats {
			if most := g.policy.OwnershipCap; f < 0 || most != nil && size+1 > *most {
				continue
			}
			next, terms := after(func(national [][]int, formats []int) { national[mover][f]++; formats[local] = -1 }), g.Acquisition.Terms[f]
			if g.approves(n, next, n.share[mover], n.share[owners+local]) {
				purchases = append(purchases, labelledMove{
					next: next, target: owners + local, from: -1, to: f, cost: terms.Cost, scale: terms.ShockScale, passes: 1 - g.policy.BlockingProbability,
				})
			}
		}
		add(mover, g.Acquisition.Opportunity, purchases)
		add(mover, g.NationalRepositioning.Opportunity, changes)
	}
	for local, from := range n.formats {
		if from >= 0 {
			add(owners+local, g.LocalRepositioning.Opportunity, change(g.LocalRepositioning, from, func(_ [][]int, formats []int, to int) { formats[local] = to }))
		}
	}
}

func (g *labelledGame) approves(before, after *node, buyerShare, targetShare float64) bool {
	hhi := before.outcome[Concentration] - buyerShare*buyerShare - targetShare*targetShare + (buyerShare+targetShare)*(buyerShare+targetShare)
	if s := g.policy.Screen; s != nil && hhi > s.Threshold && hhi-before.outcome[Concentration] > s.Increase {
		return false
	}
	return !slices.ContainsFunc(g.policy.Criteria, func(m Measure) bool { return after.outcome[m] < before.outcome[m]-1e-10 })
}

func (n *node) gain(mover int, m labelledMove) float64 {
	price := 0.0
	if m.target >= 0 {
		price = n.value[m.target]
	}
	return m.passes*(m.next.value[mover]-n.value[mover]-price) - m.cost
}

// choose sets a chance's probabilities, and returns the expected shock of what is chosen.
func (n *node) choose(c labelledChance) (shock float64) {
	if slices.ContainsFunc(c.moves, func(m labelledMove) bool { return m.scale != c.moves[0].scale }) {
		alternatives := make([]alternative, len(c.moves))
		for k, m := range c.moves {
			alternatives[k] = alternative{count: 1, gain: n.gain(c.mover, m), scale: m.scale}
		}
		shock = unevenOptionValue(alternatives) // It has tests of its own.
		for k, a := range alternatives {
			c.moves[k].probability, shock = a.probability, shock-a.probability*a.gain
		}
		return shock
	}
	total := 1.0
	for k, m := range c.moves {
		c.moves[k].probability = math.Exp(n.gain(c.mover, m) / m.scale)
		total += c.moves[k].probability
	}
	shock = math.Log(total) / total
	for k := range c.moves {
		p := &c.moves[k].probability
		*p /= total
		shock -= *p * math.Log(*p)
	}
	return c.moves[0].scale * shock
}

// solve iterates on equation 2.6, in choice probabilities and expected shocks.
func (g *labelledGame) solve(t testing.TB) {
	for range 5000 {
		largest := 0.0
		for _, n := range slices.Backward(g.nodes) {
			right, speed := slices.Clone(n.flow), g.DiscountRate
			for _, c := range n.chances {
				shock := n.choose(c)
				if g.Myopic {
					continue
				}
				right[c.mover] += c.rate * shock
				for _, m := range c.moves {
					speed += c.rate * m.probability
					for owner := range right {
						if owner == c.mover {
							right[owner] += c.rate * m.probability * n.gain(owner, m)
						} else if owner != m.target {
							right[owner] += c.rate * m.probability * m.passes * (m.next.value[owner] - n.value[owner])
						}
					}
				}
			}
			for owner := range right {
				gap := right[owner] - g.DiscountRate*n.value[owner]
				n.value[owner], largest = n.value[owner]+gap/speed, max(largest, math.Abs(gap))
			}
		}
		if largest < 1e-10 {
			return
		}
	}
	t.Fatal("the labelled game did not converge")
}

// eachMove visits every way out of a node, with its rate.
func (n *node) eachMove(visit func(mover int, m labelledMove, rate float64)) {
	for _, c := range n.chances {
		for _, m := range c.moves {
			visit(c.mover, m, c.rate*m.probability*m.passes)
		}
	}
}

// follow returns the distribution after some time, by Taylor series over short steps. Moves that end,
// if it is not nil, take their probability away.
func (g *labelledGame) follow(time float64, ends func(n *node, mover int, m labelledMove) bool) map[*node]float64 {
	mass := map[*node]float64{g.nodes[0]: 1}
	steps := math.Ceil(2 * time)
	for range int(steps) {
		term := mass
		for order := 1.0; order < 22; order++ {
			next := map[*node]float64{}
			for n, p := range term {
				n.eachMove(func(mover int, m labelledMove, rate float64) {
					flow := p * rate * time / steps / order
					if next[n] -= flow; ends == nil || !ends(n, mover, m) {
						next[m.next] += flow
					}
				})
			}
			for n, p := range next {
				mass[n] += p
			}
			term = next
		}
	}
	return mass
}

// discounted returns the discounted mean of the outcomes from the first node, by backward iteration.
func (g *labelledGame) discounted() Outcome {
	mean := map[*node]Outcome{}
	for change := 1.0; change > 1e-11; {
		change = 0
		for _, n := range slices.Backward(g.nodes) {
			var sum, next Outcome
			speed := g.DiscountRate
			sum.add(speed, n.outcome)
			n.eachMove(func(_ int, m labelledMove, rate float64) { sum.add(rate, mean[m.next]); speed += rate })
			next.add(1/speed, sum)
			change, mean[n] = max(change, math.Abs(next[FixedCosts]-mean[n][FixedCosts]), math.Abs(next[Concentration]-mean[n][Concentration])/1e4), next
		}
	}
	return mean[g.nodes[0]]
}
