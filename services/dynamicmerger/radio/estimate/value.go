package estimate

import "math"

// This file tallies an owner's value along a path, by the equation in the package comment.

// value adds a multiple of an owner's discounted sums from now on to a tally.
func (w *walker) value(tally []float64, p path, weight float64) {
	repositioning := NationalRepositioning
	if p.owner == w.owners {
		repositioning = LocalRepositioning
	}
	// A flow between two ticks is worth the fall in the discount factor, over ρ.
	flowWeight := weight / w.Model.DiscountRate
	earn := func(span, profit, acquisitionShock, repositioningShock float64) {
		tally[profitSum] += span * profit
		tally[shockSum(Acquisition)] += span * acquisitionShock
		tally[shockProfitSum(Acquisition)] += span * acquisitionShock * profit
		tally[shockSum(repositioning)] += span * repositioningShock
		tally[shockProfitSum(repositioning)] += span * repositioningShock * profit
	}

	// Fixed costs change only with the owner's own moves. heldSince is the discount factor at the last of those.
	heldSince := p.now.discount
	for {
		t, found := w.nextMove(&p, w.end.time)
		if !found {
			t = w.end
		}
		f := w.flow(&p)
		earn(flowWeight*(p.now.discount-t.discount), f.profit, float64(f.shock[toAcquire]), float64(f.shock[toReposition]))
		p.now = t

		if !found {
			// The last state lasts for ever. A chance to move is then worth −λ·σ·log P a month, where P is the
			// probability of staying put.
			acquisitionOption := -w.arrival[Acquisition] * float64(f.logStays[toAcquire])
			repositioningOption := -w.arrival[repositioning] * float64(f.logStays[toReposition])
			earn(flowWeight*t.discount, f.profit, acquisitionOption, repositioningOption)
			w.hold(tally, &p, flowWeight*heldSince)
			return
		}

		e := w.event(&p, t)
		if e.own {
			w.hold(tally, &p, flowWeight*(heldSince-t.discount))
			w.pay(tally, p, e, flowWeight*w.Model.DiscountRate)
			heldSince = t.discount
		}
		w.advance(&p, e)
	}
}

// hold tallies the fixed costs of the owner's stations over a discounted span of time.
func (w *walker) hold(tally []float64, p *path, span float64) {
	if p.owner == w.owners {
		tally[localCostSum] += span * w.costBase[p.format]
		return
	}
	slot := int(p.seats[p.owner])
	size, _ := w.holding(&p.node.position, slot)
	for f, n := range w.row(p.node.counts, slot) {
		if n > 0 {
			tally[w.portfolioSum(int(n), size)] += span * w.costBase[f]
		}
	}
}

// pay tallies the owner's own move: its cost, the shock −log(its probability), and the target's price.
func (w *walker) pay(tally []float64, p path, e event, weight float64) {
	profit := w.flow(&p).profit
	discounted := weight * p.now.discount
	tally[w.moveSum(e.kind, e.from, e.to)] += discounted
	tally[moveProfitSum(e.kind)] += discounted * profit

	probability := e.rate / w.arrival[e.kind]
	shock := -discounted * math.Log(probability)
	tally[shockSum(e.kind)] += shock
	tally[shockProfitSum(e.kind)] += shock * profit

	if e.kind == Acquisition {
		w.value(tally, w.target(p, e), -weight)
	}
}
