package estimate

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/internal/numtest"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio/history"
)

var near = numtest.Near

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// truth has about the magnitudes of the paper's Tables 23 to 27, in millions of dollars and months.
var truth = map[string]float64{
	fixedCostFactor: 0.4, formatExponent: 0.8, portfolioExponent: 0.85, nationalFactor: 0.95,
	acquisition + cost: 9, acquisition + scale: 1.5, repositioning + cost: 9, repositioning + scale: 1.7,
}

// world is a market's solved game.
type world struct {
	radio.Plan
	equilibrium *radio.Equilibrium
	// seen holds its situations by their counts, for one goroutine.
	seen map[string]*radio.Situation
}

// plan draws a synthetic two-sided market, in which entrants may buy stations up to a cap.
func plan(t testing.TB, seed uint64, formats, owners, stations, ownershipCap int, tastes radio.Tastes, values map[string]float64) radio.Plan {
	random := rand.New(rand.NewPCG(seed, 9))
	each := func(x float64) []float64 { return slices.Repeat([]float64{x}, formats) }
	stage := radio.QuantityCompetition{PriceScale: 0.06 * math.Exp(0.5*random.NormFloat64()), Slope: -0.04, MarginalCost: each(0.8)}
	start, mean := radio.State{Local: make([]int, formats)}, each(0)
	for f := range mean {
		mean[f] = -2.2 + 0.15*random.NormFloat64()
	}
	for f := range formats {
		weights, utility := each(0.2), slices.Clone(mean)
		weights[f], utility[f] = 0.6, utility[f]+1.5
		stage.FormatWeights, stage.Listeners = append(stage.FormatWeights, weights), append(stage.Listeners, radio.Listener{Weight: 1 / float64(formats), Utility: utility, Coefficient: -1.2})
	}
	stage.Listeners = tastes.Spread(stage.Listeners)
	for range stations {
		start.Local[random.IntN(formats)]++
	}
	for range owners {
		start.National = append(start.National, make([]int, formats))
	}
	moves := func(prefix string) (radio.Opportunity, []radio.Terms) {
		return radio.Opportunity{ArrivalRate: 1, PerProfit: radio.Terms{Cost: values[prefix+cost+perProfit], ShockScale: values[prefix+scale+perProfit]}},
			slices.Repeat([]radio.Terms{{Cost: values[prefix+cost], ShockScale: values[prefix+scale]}}, formats)
	}
	m := radio.Model{Formats: []string{"adult", "hits", "talk"}[:formats], Stage: stage, FixedCost: radio.FixedCost{PerStation: each(0)}, DiscountRate: 0.008}
	m.FixedCost = radio.FixedCost{
		PerStation:     floats.ScaleTo(each(0), values[fixedCostFactor], must(UsualProfit(t.Context(), m, stations))),
		FormatExponent: values[formatExponent], PortfolioExponent: values[portfolioExponent], NationalFactor: values[nationalFactor],
	}
	m.Acquisition.Opportunity, m.Acquisition.Terms = moves(acquisition)
	opportunity, terms := moves(repositioning)
	m.NationalRepositioning = radio.Repositioning{Opportunity: opportunity, Terms: slices.Repeat([][]radio.Terms{terms}, formats)}
	m.LocalRepositioning = m.NationalRepositioning
	return radio.Plan{Model: m, States: []radio.State{start}, Policies: []radio.Policy{{OwnershipCap: &ownershipCap}}}
}

func solved(t testing.TB, p radio.Plan) world {
	e := must(must(radio.NewGame(t.Context(), p)).Solve(t.Context(), p.Policies[0], radio.Settings{Starts: 1}))
	if !e.Converged {
		t.Fatal("the game has not converged")
	}
	return world{p, e, map[string]*radio.Situation{}}
}

// observed simulates a market's half-years, and hides its fixed costs.
func (w world) observed(t testing.TB, halfYears int, random *rand.Rand) Market {
	m := Market{Model: w.Model, History: must(history.Simulate(t.Context(), w.equilibrium, w.States[0], halfYears, 6, random)), OwnershipCap: *w.Policies[0].OwnershipCap}
	m.Model.FixedCost.PerStation = make([]float64, len(m.Model.Formats))
	return m
}

// problem has markets from each world in turn.
func problem(t testing.TB, worlds []world, markets, halfYears int, seed uint64) Problem {
	p := Problem{Groups: []string{"all"}, ArrivalRates: [kinds]float64{1, 1, 1}, Degree: 2, Paths: 100, Seed: seed}
	random := rand.New(rand.NewPCG(seed, 10))
	for k := range markets {
		p.Markets = append(p.Markets, worlds[k%len(worlds)].observed(t, halfYears, random))
	}
	return p
}

func (s *shape) state(p *position) radio.State {
	var rows [][]int
	for slot := range s.owners + 1 {
		rows = append(rows, make([]int, s.formats))
		for f, n := range s.row(p.counts, slot) {
			rows[slot][f] = int(n)
		}
	}
	return radio.State{National: rows[:s.owners], Local: rows[s.owners]}
}

// exact gives the indices of a solved game, plus coefficients times some made-up terms.
type exact struct {
	*market
	world
	coefficients []float64
}

func (e exact) span(Kind) (first, end int) { return 0, len(e.coefficients) }

func (e exact) gain(p *position, c *chance, m move) float64 {
	at := e.seen[string(p.counts)]
	if at == nil {
		at = must(e.equilibrium.At(e.state(p)))
		e.seen[string(p.counts)] = at
	}
	if c.kind == Acquisition {
		return at.Deals[slices.IndexFunc(at.Deals, func(d radio.Deal) bool { return d.Buyer == c.slot && d.Format == m.to })].Gain
	}
	return at.Changes[slices.IndexFunc(at.Changes, func(d radio.Change) bool {
		return d.From == m.from && d.To == m.to && (d.Owner == c.slot || d.Owner == radio.LocalOwner && c.kind == LocalRepositioning)
	})].Gain
}

func (e exact) index(_ int, p *position, c *chance, m move, gradient []float64) float64 {
	terms := make([]float64, 4)
	terms[c.kind], terms[3] = 1, float64(m.to)
	copy(gradient, terms)
	model := &e.world.Model
	scale := model.Acquisition.Terms[0].ShockScale + model.Acquisition.PerProfit.ShockScale*c.profit
	if c.kind != Acquisition {
		scale = model.LocalRepositioning.Terms[0][0].ShockScale + model.LocalRepositioning.PerProfit.ShockScale*c.profit
	}
	return e.gain(p, c, m)/scale + floats.Dot(e.coefficients, terms[:len(e.coefficients)])
}
