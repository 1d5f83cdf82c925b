package capital

import (
	"math/rand/v2"

	"github.com/mergerlab/mergerlab/internal/stream"
)

// Start picks the point from which an iteration begins. Different starts may reach different
// equilibria. The zero value is the default.
type Start struct {
	// Number counts from 0. The first four starts are fixed, and Seed makes the rest.
	Number int
	Seed   uint64
}

// The starts are named for the values that the firms begin with. Every start from randomStart on is random.
const (
	lastPeriodStart = iota
	leaderTakesAllStart
	profitForEverStart
	monopolistStart
	randomStart
)

// startWords describes each start's values, and the policy that an authority without commitment begins with.
var startWords = [...]struct{ values, policy string }{
	lastPeriodStart:     {"a last period", "no mergers"},
	leaderTakesAllStart: {"the leader takes all", "all mergers"},
	profitForEverStart:  {"today's profit for ever", "the static rule"},
	monopolistStart:     {"each firm as a monopolist", "mergers of unequal firms"},
	randomStart:         {"random values", "a random rule"},
}

const (
	// In a random start, each unit of a firm's lead adds a random part of the monopoly profit, from −mostTilt to mostTilt.
	mostTilt = 2
	// unequalFirms is the Herfindahl threshold of the start that approves mergers of unequal firms.
	unequalFirms = 0.6
	// mostEachAtLeast bounds the least capital that a random rule asks of each firm.
	mostEachAtLeast = 3
)

func (s Start) kind() int { return min(max(s.Number, 0), randomStart) }

// Describe says in a few words where the start lies.
func (s Start) Describe(p Policy) string {
	words := startWords[s.kind()]
	if _, noCommitment := p.(MarkovPerfect); noCommitment {
		return words.policy + "; " + words.values
	}
	return words.values
}

func (s Start) random() *rand.Rand { return stream.Numbered(s.Seed, uint64(s.Number)) }

// firstGuess returns a start's values, with no investment. Each value is some profit for ever.
func (g *industry) firstGuess(start Start) guess {
	x := g.newGuess()
	random := start.random()
	tilt := 2*mostTilt*random.Float64() - mostTilt
	for s := range x.value {
		own, rival := g.levels(s)
		lead := float64(g.capital(own) - g.capital(rival))
		monopolyProfit := g.statics[g.at(own, 0)].Profit
		var profit float64
		switch start.Number {
		case lastPeriodStart:
			profit = 0
		case leaderTakesAllStart:
			profit = monopolyProfit * withinUnit(0.5+lead)
		case profitForEverStart:
			profit = g.statics[s].Profit
		case monopolistStart:
			profit = monopolyProfit
		default:
			noise := 0.5 + random.Float64()
			profit = monopolyProfit * (withinUnit(0.5+tilt*lead) * noise)
		}
		x.value[s] = profit / (1 - g.model.DiscountFactor) / g.unit
		g.investment(x.investment, s)[0] = 1
	}
	return x
}

// firstPolicy returns the commitment from which an authority without commitment starts.
func (g *industry) firstPolicy(p MarkovPerfect, start Start) Commitment {
	switch start.kind() {
	case lastPeriodStart:
		return BlockAll()
	case leaderTakesAllStart:
		return AllowAll()
	case profitForEverStart:
		return g.staticRule(p.Objective)
	case monopolistStart:
		return Herfindahl(unequalFirms)
	}
	random := start.random()
	totalAtMost := random.IntN(g.top + 1)
	totalAtLeast := random.IntN(2*g.top + 1)
	eachAtLeast := 1 + random.IntN(mostEachAtLeast)
	return StockRule(totalAtMost, totalAtLeast, eachAtLeast)
}
