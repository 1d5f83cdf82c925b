// Package play steps one market of a model through time. Forward simulation, counterfactuals and
// simulated panels all run on it.
package play

import (
	"math/rand/v2"
	"slices"

	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/services/retail/term"
)

// Weather is a market's moving covariates and one period's shocks: all that no action can change.
// Markets that share one are simulated with common random numbers.
type Weather struct {
	process *model.Autoregression
	factor  [][]float64
	// Covariates has one for each equation of the process.
	Covariates, next, draws []float64
	// Efficiency and Private hold ε and ν for each seat.
	Efficiency, Private []float64
}

// NewWeather takes a valid process and its [model.Autoregression.Factor].
func NewWeather(process *model.Autoregression, factor [][]float64, seats int) *Weather {
	n := len(process.Covariates)
	return &Weather{process, factor, make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, seats), make([]float64, seats)}
}

// Reset takes the moving covariates from a chain's.
func (w *Weather) Reset(covariates []float64) {
	for i, k := range w.process.Covariates {
		w.Covariates[i] = covariates[k]
	}
}

// Next moves the covariates on and draws new shocks. A sign of -1 gives the antithetic ones.
func (w *Weather) Next(random *rand.Rand, sign float64) {
	for i := range w.draws {
		w.draws[i] = sign * random.NormFloat64()
	}
	for i, x := range w.process.Intercepts {
		lags, factor := w.process.Lags[i], w.factor[i]
		for j, last := range w.Covariates {
			x += lags[j]*last + factor[j]*w.draws[j]
		}
		w.next[i] = x
	}
	w.Covariates, w.next = w.next, w.Covariates
	w.DrawShocks(random, sign)
}

// DrawShocks draws new shocks and leaves the covariates as they are.
func (w *Weather) DrawShocks(random *rand.Rand, sign float64) {
	for seat := range w.Private {
		w.Efficiency[seat], w.Private[seat] = sign*random.NormFloat64(), sign*random.NormFloat64()
	}
}

// Player is one firm in one market.
type Player struct {
	Firm *model.Firm
	// Process moves Z. If Start is not nil, the next Z is drawn from its starting distribution instead.
	Process, Start *model.Efficiency
	// Seat is the position of its shocks in the weather.
	Seat int
	// Effect is the market's. Before and Stores are the counts at the last two periods' ends.
	Effect, Efficiency, Before, Stores float64
	Values                             *term.Values
	logarithms                         bool
}

// NewPlayer seats a chain, with Z at its mean.
func NewPlayer(firm *model.Firm, chain model.Chain, effect float64, seat int) Player {
	p := Player{Seat: seat, Effect: effect, Efficiency: chain.Efficiency, Stores: float64(chain.Stores), Values: term.NewValues()}
	copy(p.Values.Covariates(), chain.Covariates)
	p.Become(firm)
	return p
}

// Become gives the player a firm's behaviour.
func (p *Player) Become(firm *model.Firm) {
	p.Firm, p.Process = firm, firm.Efficiency
	p.logarithms = slices.ContainsFunc(firm.Index, func(c term.Coefficient) bool {
		return c.Term.Has(term.LogOwnStores) || c.Term.Has(term.LogRivalStores)
	})
}

// Market is the firms in one market.
type Market []Player

// Drift moves each firm's Z into a new period, and shows it the weather's covariates.
func (m Market) Drift(w *Weather) {
	for k := range m {
		p := &m[k]
		switch shock := w.Efficiency[p.Seat]; {
		case p.Start != nil:
			p.Efficiency, p.Start = p.Start.Start(p.Effect, p.Stores)+p.Start.Spread()*shock, nil
		case p.Process != nil:
			p.Efficiency = p.Process.Next(p.Effect, p.Efficiency, p.Stores) + p.Process.ShockSD*shock
		default:
			p.Efficiency = 0
		}
		covariates := p.Values.Covariates()
		for i, at := range w.process.Covariates {
			covariates[at] = w.Covariates[i]
		}
	}
}

// Total returns the stores in the market.
func (m Market) Total() float64 {
	total := 0.0
	for k := range m {
		total += m[k].Stores
	}
	return total
}

// index returns the policy's index plus Z, given the market's total.
func (p *Player) index(total float64) float64 {
	if p.Values.SetState(p.Stores, total-p.Stores); p.logarithms {
		p.Values.SetLogarithms()
	}
	return term.Sum(p.Firm.Index, p.Values) + p.Efficiency
}

// Act lets all firms move at once.
func (m Market) Act(w *Weather) {
	total := m.Total()
	for k := range m {
		p := &m[k]
		p.Before = p.Stores
		p.Take(p.Firm.Choose(p.index(total)+w.Private[p.Seat], p.Stores))
	}
}

// Take sets the period's action, by its position. No firm closes more stores than it has.
func (p *Player) Take(action int) {
	if p.Stores = p.Before + float64(p.Firm.Actions[action]); p.Stores < 0 {
		p.Stores = 0
	}
}

// Settle sets the variables that the player's payoffs see, once all have acted.
func (p *Player) Settle(total float64, w *Weather) {
	p.Values.SetOutcome(p.Before, p.Stores, total-p.Stores, p.Efficiency, w.Private[p.Seat])
}

// Revenue returns mean revenue after [Player.Settle]. The firm's revenue must be known.
func (p *Player) Revenue() float64 {
	if p.Stores == 0 {
		return 0
	}
	return term.Sum(p.Firm.Revenue.Mean, p.Values)
}
