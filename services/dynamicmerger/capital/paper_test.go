package capital

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// requireFigure compares every cell of a figure with a function of the state.
func requireFigure(t *testing.T, name, figure string, tolerance float64, got func(State) float64) {
	t.Helper()
	cells, worst := strings.Fields(figure), 0.0
	if len(cells) != 11*11 {
		t.Fatalf("%s has %d cells", name, len(cells))
	}
	for k, cell := range cells {
		if want, err := strconv.ParseFloat(cell, 64); err == nil {
			s := State{k / 11, k % 11}
			near(t, fmt.Sprint(name, " at ", s), got(s), want, tolerance)
			worst = max(worst, math.Abs(got(s)-want))
		}
	}
	t.Logf("%s: the largest difference is %.4f", name, worst)
}

// These have no sampling error, so they agree to the paper's rounding.
func TestStaticOutcomesMatchTheTableAndFigures8To10(t *testing.T) {
	large, small := solved(t, market(30), BlockAll()), solved(t, market(20), BlockAll())
	for s, want := range map[State][6]float64{
		{1, 0}: {2.60, 2.80, 5.93, 5.30, 0.586, 5.89}, {10, 0}: {1.38, 2.19, 24.3, 28.7, 9.88, 38.6}, {5, 5}: {1.59, 2.06, 28.1, 25.1, 13.17, 38.3},
	} {
		p := large.At(s)
		for k, got := range []float64{p.MarginalCost, p.Price, p.Quantity, p.AggregateSurplus - p.ConsumerSurplus, p.ConsumerSurplus, p.AggregateSurplus} {
			near(t, fmt.Sprint(s, " row ", k), got, want[k], 0.0037*want[k]) // Half a unit in the third digit of 1.38.
		}
	}
	requireFigure(t, "8a", figure8a, 0.05, func(s State) float64 { return large.Incentives(s).Merger.StaticConsumerGain })
	requireFigure(t, "8b", figure8b, 0.05, func(s State) float64 { return large.Incentives(s).Merger.StaticAggregateGain })
	requireFigure(t, "9a", figure9a, 0.05, func(s State) float64 { return small.Incentives(s).Merger.StaticConsumerGain })
	// State (8, 9) is −1.85004, which the paper prints as −1.8.
	requireFigure(t, "9b", figure9b, 0.0501, func(s State) float64 { return small.Incentives(s).Merger.StaticAggregateGain })
	requireFigure(t, "10a", figure10a, 0.005, func(s State) float64 { return large.At(s).Price / large.At(s).MarginalCost })
	change := func(s State) float64 { return large.At(State{s.Capital + s.Rival, 0}).Quantity - large.At(s).Quantity }
	requireFigure(t, "10b", figure10b, 0.05, change)
	requireFigure(t, "10c", figure10c, 0.05, func(s State) float64 { return 100 * change(s) / large.At(s).Quantity })
}

// The paper's dynamic figures carry the noise of its Monte Carlo draws, as well as rounding.
func TestTheLargeMarketWithoutMergersMatchesThePaper(t *testing.T) {
	e := solved(t, market(30), BlockAll())
	requireFigure(t, "1", figure1, 0.06, func(s State) float64 { return 100 * e.At(s).SteadyProbability })
	// Runs of the paper's method with 10,000 draws differ by 0.5 in a monopolist's value.
	requireFigure(t, "6", figure6, 0.12, func(s State) float64 { return e.Incentives(s).Value })
	requireFigure(t, "13a", figure13a, 0.07, func(s State) float64 { return e.Incentives(s).Merger.DynamicConsumerGain })
	requireFigure(t, "13b", figure13b, 0.07, func(s State) float64 { return e.Incentives(s).Merger.DynamicAggregateGain })

	// Figure 14 is the best reply to this equilibrium of an authority with blocking costs on [0, 1].
	reply := func(o Objective) func(State) float64 {
		b := e.newBellman(BlockAll())
		r := &review{bellman: b, authority: MarkovPerfect{o, Uniform{0, 1}}, firms: b.firstGuess(Start{}), settings: b.withDefaults(Settings{}), reply: make([]float64, b.states())}
		r.round(t.Context(), 1e-9)
		return func(s State) float64 { return r.reply[b.index(s)] }
	}
	requireFigure(t, "14a", figure14a, 0, reply(ConsumerValue))
	requireFigure(t, "14b", figure14b, 0.01, reply(AggregateValue))

	start, next := make([]float64, e.states()), make([]float64, e.states())
	start[e.at(5, 5)] = 1
	e.stepper(keepMerged)(next, start)
	requireFigure(t, "20a", figure20a, 0.0055, func(s State) float64 { return next[e.index(s)] })

	s := e.SteadyState
	near(t, "consumer value", s.ConsumerValue, 61.4, 0.15)
	near(t, "producer value", s.ProducerValue, 81.1, 0.15)
	near(t, "aggregate value", s.AggregateValue, 142.4, 0.15)
	near(t, "price", s.Price, 2.10, 0.005)
	near(t, "quantity", s.Quantity, 27.0, 0.05)
	near(t, "capital", s.Capital+s.RivalCapital, 9.6, 0.05)
	near(t, "investment", s.Investment, 2.40, 0.01)
	near(t, "monopoly", s.MonopolyProbability, 0.022, 0.001)
	near(t, "near monopoly", s.NearMonopolyProbability, 0.056, 0.001)

	path, err := e.Path(t.Context(), State{3, 2}, 10)
	if err != nil {
		t.Fatal(err)
	}
	for period, want := range map[int][2]float64{1: {3.75, 2.77}, 5: {4.78, 4.31}, 10: {4.85, 4.70}} {
		near(t, "the leader's capital", path[period].Capital, want[0], 0.02)
		near(t, "the laggard's capital", path[period].RivalCapital, want[1], 0.02)
	}
}

// Where no merger is proposed, a value must equal that of producing and investing. Figure 6 passes
// that test at (1, 7). Figure 5, with all mergers allowed, fails it by opposite amounts for the two
// firms.
func TestFigure5FailsItsOwnBellmanEquation(t *testing.T) {
	m := market(30)
	m.MaxCapital = 10
	for figure, want := range map[string]float64{figure5: 1.8, figure6: 0} {
		b := newGame(t, m).newBellman(BlockAll())
		x := b.firstGuess(Start{})
		for k, cell := range strings.Fields(figure) {
			x.value[b.at(k/11, k%11)], _ = strconv.ParseFloat(cell, 64)
		}
		floats.Scale(1/b.unit, x.value)
		for range 300 {
			b.apply(t.Context(), x)
			floats.AddScaled(x.investment, 0.2, floats.SubTo(b.image.investment, b.image.investment, x.investment))
		}
		excess := func(s int) float64 { return b.unit*x.value[s] - b.production[s] }
		near(t, "the small firm's excess", excess(b.at(1, 7)), want, 0.1)
		near(t, "its rival's", excess(b.at(7, 1)), -want, 0.1)
	}
}

// With mergers, the draft's figures do not solve its equations. These are from an independent
// solution of the equations, to one decimal.
func TestSteadyStatesMatchAnIndependentSolution(t *testing.T) {
	for name, c := range map[string]struct {
		scale  float64
		policy Policy
		want   Welfare
	}{
		"all mergers":    {30, AllowAll(), Welfare{43.8, 81.7, 125.5}},
		"Markov-perfect": {30, MarkovPerfect{AggregateValue, Uniform{0, 1}}, Welfare{60.3, 81.2, 141.4}},
		"small market":   {20, BlockAll(), Welfare{26.1, 51.4, 77.5}},
	} {
		got := solved(t, market(c.scale), c.policy).SteadyState
		near(t, name+": consumers", got.ConsumerValue, c.want.ConsumerValue, 0.1)
		near(t, name+": producers", got.ProducerValue, c.want.ProducerValue, 0.1)
		near(t, name+": aggregate", got.AggregateValue, c.want.AggregateValue, 0.1)
	}
}
