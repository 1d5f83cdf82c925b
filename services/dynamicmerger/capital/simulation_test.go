package capital

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/mergerlab/mergerlab/internal/calltest"
)

// world plays the game with real draws. Firms take only the values V from the solution, and their
// beliefs about the rival's investment; they pick each investment by trying every size.
type world struct {
	*Equilibrium
	Model
	authority *MarkovPerfect
	random    *rand.Rand
	w         map[State][]float64
}

// continuation returns the discounted value of each number of new units, by plain sums.
func (w *world) continuation(s State) []float64 {
	if known := w.w[s]; known != nil {
		return known
	}
	left := survivors(w.Model)
	values := make([]float64, w.MaxCapital-s.Capital+1)
	for k := range values {
		for own, p := range left[s.Capital+k] {
			if s.Rival == Absent {
				values[k] += w.DiscountFactor * p * w.Incentives(State{own, Absent}).Value
				continue
			}
			for units, chance := range w.At(State{s.Rival, s.Capital}).Investment {
				for rival, q := range left[s.Rival+units] {
					values[k] += w.DiscountFactor * p * chance * q * w.value[w.at(own, rival)]
				}
			}
		}
	}
	w.w[s] = values
	return values
}

// record is what one run earns, discounted, and what holds in its fifth period.
type record struct{ firm, consumers, aggregate, capital, monopoly, merged float64 }

// run follows the firm that starts as the first. It sells or buys in a merger at the price that
// splits the gain, which leaves it the value of not merging plus half the gain.
func (w *world) run(s State) record {
	var (
		r      record
		merged bool
		cost   [CapitalLimit + 1]float64
	)
	owner := 1.0 // It falls to 0 once the first firm's owner has sold to leave the industry.
	for period, discount := 0, 1.0; discount > 1e-5; period, discount = period+1, discount*w.DiscountFactor {
		if period == 4 {
			r.capital = float64(max(s.Capital, 0))
		}
		if in := w.Incentives(s); in.Merger != nil {
			m, fee := in.Merger, w.ProposalCost.draw(w.random)
			if fee < m.ApprovalProbability*m.PrivateGain {
				r.firm, r.aggregate = r.firm-discount*owner*fee/2, r.aggregate-discount*fee
				approved := w.random.Float64() < m.ApprovalProbability
				if w.authority != nil {
					blocking := w.authority.BlockingCost.draw(w.random)
					if approved = blocking >= -m.DynamicAggregateGain; !approved {
						r.aggregate -= discount * blocking
					}
				}
				if approved {
					due := in.Value - (m.ProposalProbability*m.ApprovalProbability*m.PrivateGain-m.ProposalProbability*(w.ProposalCost.Low+w.ProposalCost.quantile(m.ProposalProbability))/2)/2 + m.PrivateGain/2
					buys := s.Capital > s.Rival || s.Capital == s.Rival && w.random.IntN(2) == 0
					if s, merged = (State{s.Capital + s.Rival, Absent}), true; !buys {
						s = State{Absent, s.Capital}
					}
					if !buys && w.OutsideEntrant {
						r.firm, owner = r.firm+discount*owner*due, 0
					}
					r.firm += discount * owner * (due - w.Incentives(s).Value)
				}
			}
		}
		if w.random.Float64() >= w.EntryDelay {
			s = State{max(s.Capital, 0), max(s.Rival, 0)}
		}
		if period == 4 {
			r.monopoly, r.merged = indicator((s.Capital > 0) != (s.Rival > 0)), indicator(merged)
		}
		r.consumers += discount * w.statics[w.index(s)].ConsumerSurplus
		next := [2]int{Absent, Absent}
		for firm, own := range []State{s, {s.Rival, s.Capital}} {
			if own.Capital == Absent {
				continue
			}
			values := w.continuation(own)
			drawCosts(cost[:len(values)], w.Model, own.Capital, w.random)
			units := bestChoice(values, cost[:])
			net := discount * (w.statics[w.index(own)].Profit - cost[units])
			if r.aggregate += net; firm == 0 {
				r.firm += owner * net
			}
			next[firm] = 0
			for range own.Capital + units {
				next[firm] += int(indicator(w.random.Float64() >= w.Depreciation))
			}
		}
		s = State{next[0], next[1]}
	}
	r.aggregate += r.consumers
	return r
}

func TestSimulatedPathsConfirmTheValues(t *testing.T) {
	calltest.Long(t)
	const runs = 3000
	delayed, outside := market(26), market(26)
	delayed.EntryDelay, delayed.Demand.Exponent = 0.6, 1.2
	outside.EntryDelay, outside.OutsideEntrant = 0.3, true
	for name, c := range map[string]struct {
		model  Model
		policy Policy
		from   State
	}{
		"no mergers":      {market(30), BlockAll(), State{1, 4}},
		"all mergers":     {market(30), AllowAll(), State{2, 2}},
		"no commitment":   {market(20), MarkovPerfect{AggregateValue, Uniform{0, 1}}, State{1, 6}},
		"delayed entry":   {delayed, Commitment(func(State) float64 { return 0.4 }), State{0, 0}},
		"outside entrant": {outside, StockRule(8, 14, 1), State{3, 2}},
	} {
		w := &world{Equilibrium: solved(t, c.model, c.policy), Model: c.model, random: rand.New(rand.NewPCG(2, 2)), w: map[State][]float64{}}
		if p, noCommitment := c.policy.(MarkovPerfect); noCommitment {
			w.authority = &p
		}
		var samples [6][]float64
		for range runs {
			r := w.run(c.from)
			for k, x := range []float64{r.firm, r.consumers, r.aggregate, r.capital, r.monopoly, r.merged} {
				samples[k] = append(samples[k], x)
			}
		}
		path, err := w.Path(t.Context(), c.from, 4)
		if err != nil {
			t.Fatal(err)
		}
		at, fifth := w.At(c.from), path[4]
		for k, want := range []float64{
			w.Incentives(c.from).Value, at.ConsumerValue, at.AggregateValue, fifth.Capital, fifth.MonopolyProbability, fifth.CumulativeMergerProbability,
		} {
			mean, deviation := stat.MeanStdDev(samples[k], nil)
			near(t, fmt.Sprint(name, ": measure ", k), mean, want, 4*deviation/math.Sqrt(runs)+1e-3)
		}
	}
}
