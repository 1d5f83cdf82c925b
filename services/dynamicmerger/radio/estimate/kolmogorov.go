package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// maxJumps bounds the expected moves in a spell. A history is as good as impossible at rates past it.
const maxJumps = 2000

// rates holds those of a market's situations: by situation and channel, and in all by situation.
type rates struct {
	byChannel [][]float64
	leaving   []float64
}

// transition is a spell's exp(Q·t), where Q is the intensity matrix without the coffin state's row and
// column. With a bound Λ on the rates of leaving and P = I + Q/Λ, it is Σₙ Poisson(n; Λt)·Pⁿ. No term is
// negative, so even a tiny probability has all its digits.
type transition struct {
	*spell
	bound float64
	// stay and jump are P's diagonal and its edges.
	stay, jump, poisson []float64
	// powers[n] is the starting distribution times Pⁿ.
	powers [][]float64
}

func newTransition(s *spell, r *rates) (t *transition, ok bool) {
	t = &transition{spell: s, bound: math.SmallestNonzeroFloat32, stay: make([]float64, len(s.situations)), jump: make([]float64, len(s.edges))}
	for _, situation := range s.situations {
		t.bound = max(t.bound, r.leaving[situation])
	}
	mean := t.bound * s.months
	if !(mean <= maxJumps) {
		return nil, false
	}
	for i, situation := range s.situations {
		t.stay[i] = 1 - r.leaving[situation]/t.bound
	}
	for k, e := range s.edges {
		t.jump[k] = r.byChannel[s.situations[e.from]][e.channel] * e.part / t.bound
	}
	// The terms go on for depth beyond the point where the Poisson weights are lost in rounding.
	for n, left, logWeight := 1, s.depth+1, -mean; left > 0; n++ {
		if t.poisson = append(t.poisson, math.Exp(logWeight)); float64(n) > mean && logWeight < -36 {
			left--
		}
		logWeight += math.Log(mean / float64(n))
	}
	return t, true
}

// forward returns the distribution at the spell's end. What is missing from it is in the coffin.
func (t *transition) forward(start []float64) []float64 {
	end := make([]float64, len(start))
	for x := start; ; {
		floats.AddScaled(end, t.poisson[len(t.powers)], x)
		if t.powers = append(t.powers, x); len(t.powers) == len(t.poisson) {
			return end
		}
		next := floats.MulTo(make([]float64, len(x)), x, t.stay)
		for k, e := range t.edges {
			next[e.to] += x[e.from] * t.jump[k]
		}
		x = next
	}
}

// backward follows forward. It takes the likelihood of the later data in each state at the end, over that of
// all the data, and returns the same at the start. It also returns the expected months in each state and
// passes along each edge.
func (t *transition) backward(end []float64) (start, months, passes []float64) {
	months, passes = make([]float64, len(end)), make([]float64, len(t.edges))
	later, earlier := make([]float64, len(end)), make([]float64, len(end))
	for n, x := range slices.Backward(t.powers) {
		for i, w := range later {
			months[i] += x[i] * w / t.bound
			earlier[i] = t.stay[i]*w + t.poisson[n]*end[i]
		}
		for k, e := range t.edges {
			w := t.jump[k] * later[e.to]
			passes[k] += x[e.from] * w
			earlier[e.from] += w
		}
		later, earlier = earlier, later
	}
	return later, months, passes
}

// staying stands for a channel in an expectation that is of months in a situation, not of moves out of it.
const staying = -1

// logLikelihood returns that of the interval's data, or −∞. If it is finite and expect is not nil, it calls
// expect with the moves and months that are expected given the data.
func (in *interval) logLikelihood(r *rates, expect func(situation, channel int32, amount float64)) (total float64) {
	transitions, masses := make([]*transition, len(in.spells)), make([]float64, len(in.spells))
	carried := make([]float64, in.versions)
	carried[0] = 1
	for k := range in.spells {
		t, ok := newTransition(&in.spells[k], r)
		if !ok {
			return math.Inf(-1)
		}
		start := make([]float64, len(t.situations))
		copy(start, carried)
		carried = t.forward(start)[len(start)-in.versions:]
		if transitions[k], masses[k] = t, floats.Sum(carried); !(masses[k] > 1e-290) {
			return math.Inf(-1)
		}
		floats.Scale(1/masses[k], carried)
		total += math.Log(masses[k])
	}
	if !(carried[in.last] > 1e-290) {
		return math.Inf(-1)
	}
	later := make([]float64, in.versions)
	later[in.last] = 1 / carried[in.last]
	for k := len(transitions) - 1; k >= 0 && expect != nil; k-- {
		t := transitions[k]
		end := make([]float64, len(t.situations))
		floats.ScaleTo(end[len(end)-in.versions:], 1/masses[k], later)
		start, months, passes := t.backward(end)
		for i, amount := range months {
			expect(t.situations[i], staying, amount)
		}
		for n, amount := range passes {
			expect(t.situations[t.edges[n].from], t.edges[n].channel, amount)
		}
		later = start[:in.versions]
	}
	return total + math.Log(carried[in.last])
}
