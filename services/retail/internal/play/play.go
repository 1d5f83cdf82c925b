// Package play steps one market of a retail model through time. Forward simulation, counterfactuals and simulated panels
// all run on it.
//
// A period has four steps:
//
//	weather.Next(random, 1)                 // The covariates move, and the shocks are drawn.
//	market.Drift(weather)                   // Each firm's efficiency Z moves.
//	market.Act(weather)                     // All firms open or close stores at once.
//	player.Settle(market.Total(), weather)  // A firm's revenue and costs can be read.
//
// None of the steps allocates memory.
package play

import (
	"slices"

	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/services/retail/term"
)

// Player is one firm in one market.
type Player struct {
	Firm *model.Firm
	// Process moves Z. If Start is not nil, the next Z is drawn from the starting distribution of Start instead.
	Process, Start *model.Efficiency
	// Seat is the position of the player's shocks in the weather.
	Seat int
	// Effect is the market's effect, and Efficiency is Z.
	Effect, Efficiency float64
	// Before and Stores are the counts of stores at the ends of the last two periods.
	Before, Stores float64
	// Values holds the variables that the firm's policy and payoffs read.
	Values *term.Values
	// logarithms says that the policy needs the logarithms of counts, which are otherwise not worth their time.
	logarithms bool
}

// NewPlayer seats a chain, with Z at its mean.
func NewPlayer(firm *model.Firm, chain model.Chain, effect float64, seat int) Player {
	p := Player{
		Seat:       seat,
		Effect:     effect,
		Efficiency: chain.Efficiency,
		Stores:     float64(chain.Stores),
		Values:     term.NewValues(),
	}
	copy(p.Values.Covariates(), chain.Covariates)
	p.Become(firm)
	return p
}

// Become gives the player a firm's behaviour.
func (p *Player) Become(firm *model.Firm) {
	p.Firm = firm
	p.Process = firm.Efficiency
	p.logarithms = slices.ContainsFunc(firm.Index, func(c term.Coefficient) bool {
		return c.Term.Has(term.LogOwnStores) || c.Term.Has(term.LogRivalStores)
	})
}

// Market is the firms in one market.
type Market []Player

// Drift moves each firm's Z into a new period, and shows the firm the weather's covariates.
func (m Market) Drift(w *Weather) {
	for k := range m {
		p := &m[k]
		shock := w.Efficiency[p.Seat]
		switch {
		case p.Start != nil:
			p.Efficiency = p.Start.Start(p.Effect, p.Stores) + p.Start.Spread()*shock
			p.Start = nil
		case p.Process != nil:
			p.Efficiency = p.Process.Next(p.Effect, p.Efficiency, p.Stores) + p.Process.ShockSD*shock
		default:
			p.Efficiency = 0
		}
		covariates := p.Values.Covariates()
		for equation, at := range w.process.Covariates {
			covariates[at] = w.Covariates[equation]
		}
	}
}

// Total returns the number of stores in the market.
func (m Market) Total() float64 {
	total := 0.0
	for k := range m {
		total += m[k].Stores
	}
	return total
}

// index returns the policy's index plus Z, given the market's total of stores.
func (p *Player) index(total float64) float64 {
	p.Values.SetState(p.Stores, total-p.Stores)
	if p.logarithms {
		p.Values.SetLogarithms()
	}
	return term.Sum(p.Firm.Index, p.Values) + p.Efficiency
}

// Act lets all firms move at once: each firm sees its rivals' stores as they were before any moved.
func (m Market) Act(w *Weather) {
	total := m.Total()
	for k := range m {
		p := &m[k]
		p.Before = p.Stores
		action := p.Firm.Choose(p.index(total)+w.Private[p.Seat], p.Stores)
		p.Take(action)
	}
}

// Take sets the period's action, by its position, in place of any action already taken in the period. No firm closes
// more stores than it has.
func (p *Player) Take(action int) {
	p.Stores = p.Before + float64(p.Firm.Actions[action])
	if p.Stores < 0 {
		p.Stores = 0
	}
}

// Settle sets the variables that the player's payoffs see, once all firms have acted.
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
