// Package oracle serves the tests of the retail model. It has known models for the estimators to recover, and an
// expansion game that is solved exactly, with no code in common with the estimators.
package oracle

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

// These are a firm's actions, in rising order.
const (
	closeOne = iota
	stay
	openOne
	actionCount
)

const (
	tolerance     = 1e-9
	maxIterations = 5000
)

// Game is symmetric firms that each close one store, stay, or open one, on private shocks. The market has a state that
// all firms see, which follows a Markov chain.
type Game struct {
	Firms, MaxStores int
	Transition       [][]float64
	// Flow is a period's payoff before the costs below.
	Flow func(state, stores, rivals int) float64
	// A change of n stores pays Shock·ν·n, where ν is standard normal.
	Entry, Opened, Closed, Shock, Discount float64
}

// Equilibrium is a symmetric Markov-perfect equilibrium. A firm's position in it is the market's state, the firm's own
// stores and its rivals' lineup.
type Equilibrium struct {
	Game
	// Residual is the last change in a value or a probability.
	Residual float64
	lineups  *lineups
	// cutoffs holds the cutoffs at each position.
	cutoffs []cutoffs
}

// cutoffs are the shocks at which a firm stops closing and starts opening.
type cutoffs struct{ closeBelow, openAbove float64 }

// byAction holds a number for each action.
type byAction [actionCount]float64

// position returns the number of a position. The lineup varies fastest.
func (e *Equilibrium) position(state, own, lineup int) int {
	return (state*(e.MaxStores+1)+own)*len(e.lineups.counts) + lineup
}

// solver holds the tables of the iteration, each of which has an entry for each position.
type solver struct {
	*Equilibrium
	// values is the firm's value before it sees its shock, and ahead its value once all firms have acted.
	values, ahead []float64
	chances       []byAction
	// profiles and spare are working memory.
	profiles, spare []float64
}

// Solve iterates on values and best responses together, until neither moves.
func (g Game) Solve() *Equilibrium {
	e := &Equilibrium{Game: g, Residual: 1, lineups: newLineups(g.Firms-1, g.MaxStores)}
	positions := len(g.Transition) * (g.MaxStores + 1) * len(e.lineups.counts)
	e.cutoffs = make([]cutoffs, positions)
	s := &solver{
		Equilibrium: e,
		values:      make([]float64, positions),
		ahead:       make([]float64, positions),
		chances:     slices.Repeat([]byAction{{stay: 1}}, positions),
	}
	for iteration := 0; e.Residual > tolerance && iteration < maxIterations; iteration++ {
		s.lookAhead()
		e.Residual = 0
		for state := range g.Transition {
			for own := range g.MaxStores + 1 {
				for lineup := range e.lineups.counts {
					s.update(state, own, lineup)
				}
			}
		}
	}
	return e
}

// lookAhead sets ahead to the flow plus the discounted value of the next period.
func (s *solver) lookAhead() {
	for state, transitions := range s.Transition {
		for own := range s.MaxStores + 1 {
			for lineup, rivals := range s.lineups.counts {
				expected := 0.0
				for next, chance := range transitions {
					expected += chance * s.values[s.position(next, own, lineup)]
				}
				s.ahead[s.position(state, own, lineup)] = s.Flow(state, own, sum(rivals)) + s.Discount*expected
			}
		}
	}
}

// update gives one position the value of its best response, and moves the chances of its actions halfway to that response.
func (s *solver) update(state, own, lineup int) {
	at := s.position(state, own, lineup)
	value, best := s.choose(at, s.worth(state, own, lineup))
	s.Residual = max(s.Residual, math.Abs(value-s.values[at]))
	s.values[at] = value
	chances := &s.chances[at]
	for action, chance := range best {
		s.Residual = max(s.Residual, math.Abs(chance-chances[action]))
		chances[action] = (chance + chances[action]) / 2
	}
}

// worth returns the expected value of each action at a position, apart from the private shock.
func (s *solver) worth(state, own, lineup int) byAction {
	worth := byAction{closeOne: -s.Closed, openOne: -s.Opened}
	if own == 0 {
		worth[openOne] -= s.Entry
	}
	profiles := s.profileChances(state, own, lineup)
	next := s.lineups.next[lineup]
	for action := range worth {
		stores := own + action - stay
		if stores < 0 || stores > s.MaxStores {
			worth[action] = math.Inf(-1)
			continue
		}
		byLineup := s.ahead[s.position(state, stores, 0):]
		for profile, chance := range profiles {
			worth[action] += chance * byLineup[next[profile]]
		}
	}
	return worth
}

// profileChances returns the probability of each profile of the rivals' actions. The result is valid until the next call.
func (s *solver) profileChances(state, own, lineup int) []float64 {
	s.profiles = append(s.profiles[:0], 1)
	profiles := s.profiles
	spare := s.spare
	for k, rival := range s.lineups.counts[lineup] {
		view := s.lineups.views[lineup][own][k]
		chances := s.chances[s.position(state, rival, view)]
		spare = spare[:0]
		for _, soFar := range profiles {
			spare = append(spare, soFar*chances[closeOne], soFar*chances[stay], soFar*chances[openOne])
		}
		profiles, spare = spare, profiles
	}
	s.profiles, s.spare = profiles, spare
	return profiles
}

// choose sets a position's cutoffs, and returns E max(worth + Shock·ν·n) and the chance of each action.
func (e *Equilibrium) choose(at int, worth byAction) (value float64, chances byAction) {
	low := (worth[closeOne] - worth[stay]) / e.Shock
	high := (worth[stay] - worth[openOne]) / e.Shock
	if low > high {
		// Staying is never best, so the firm goes straight from closing to opening.
		low = (low + high) / 2
		high = low
	}
	e.cutoffs[at] = cutoffs{closeBelow: low, openAbove: high}

	normal := distuv.UnitNormal
	chances = byAction{
		closeOne: normal.CDF(low),
		stay:     normal.CDF(high) - normal.CDF(low),
		openOne:  normal.Survival(high),
	}
	for action, chance := range chances {
		if chance > 0 {
			value += chance * worth[action]
		}
	}
	// The mean of ν·n is the sum of the densities at the two cutoffs.
	return value + e.Shock*(normal.Prob(low)+normal.Prob(high)), chances
}

// Step returns each firm's stores after it acts in a state.
func (e *Equilibrium) Step(state int, stores []int, random *rand.Rand) []int {
	after := slices.Clone(stores)
	for k, own := range stores {
		rivals := slices.Delete(slices.Clone(stores), k, k+1)
		cutoffs := e.cutoffs[e.position(state, own, e.lineups.find(rivals))]
		shock := random.NormFloat64()
		switch {
		case shock < cutoffs.closeBelow:
			after[k]--
		case shock > cutoffs.openAbove:
			after[k]++
		}
	}
	return after
}

func sum(counts []int) (total int) {
	for _, n := range counts {
		total += n
	}
	return total
}
