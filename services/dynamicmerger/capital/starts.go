package capital

import "math/rand/v2"

// Start picks the point from which an iteration begins. Different starts may reach different
// equilibria. The zero value is the default.
type Start struct {
	// Number counts from 0. The first four are fixed, and Seed makes the rest.
	Number int
	Seed   uint64
}

// Describe says in a few words where the start lies.
func (s Start) Describe(p Policy) string {
	k := min(max(s.Number, 0), 4)
	name := []string{"a last period", "the leader takes all", "today's profit for ever", "each firm as a monopolist", "random values"}[k]
	if _, noCommitment := p.(MarkovPerfect); noCommitment {
		name = []string{"no mergers", "all mergers", "the static rule", "mergers of unequal firms", "a random rule"}[k] + "; " + name
	}
	return name
}

func (s Start) random() *rand.Rand { return rand.New(rand.NewPCG(s.Seed, uint64(s.Number))) }

// firstGuess returns a start's values, with no investment.
func (g *industry) firstGuess(start Start) guess {
	x, random := g.newGuess(), start.random()
	lead := 4*random.Float64() - 2
	for s := range x.value {
		own, rival := g.levels(s)
		ahead, profit := float64(g.capital(own)-g.capital(rival)), g.statics[g.at(own, 0)].Profit
		switch start.Number {
		case 0:
			profit = 0
		case 1:
			profit *= min(max(0.5+ahead, 0), 1)
		case 2:
			profit = g.statics[s].Profit
		case 3:
		default:
			profit *= min(max(0.5+lead*ahead, 0), 1) * (0.5 + random.Float64())
		}
		x.value[s] = profit / (1 - g.model.DiscountFactor) / g.unit
		g.investment(x.investment, s)[0] = 1
	}
	return x
}

// firstPolicy returns the commitment that an authority without one starts from.
func (g *industry) firstPolicy(p MarkovPerfect, start Start) Commitment {
	random := start.random()
	rules := []Commitment{
		BlockAll(), AllowAll(), g.staticRule(p.Objective), Herfindahl(0.6),
		StockRule(random.IntN(g.top+1), random.IntN(2*g.top+1), 1+random.IntN(3)),
	}
	return rules[min(max(start.Number, 0), len(rules)-1)]
}
