package strategy

import (
	"context"
	"encoding/binary"
	"errors"
	"iter"
	"math"
	"slices"
	"sync"

	"github.com/mergerlab/mergerlab/services/auction/clock"
)

// Sale is a station in play that was sold.
type Sale struct {
	Station int
	Payout  float64
}

// Outcome is the end of an auction, for the stations in play. Profiles that are equal in payouts share one.
type Outcome struct {
	// Sales are in the order of the owners.
	Sales []Sale
	// Failed means that the auction failed at the outset.
	Failed bool
}

// Group is a payout-unique equilibrium: all the equilibria with one outcome.
type Group struct {
	*Outcome
	// Profits holds each owner's payouts less the values of the stations that it sold.
	Profits []float64
	// Count is the number of its equilibria. Equilibria lists them, those nearest to truthful bidding first,
	// as far as [Game.Listed] allows.
	Count      int
	Equilibria []Profile
}

// Solution holds the equilibria for one set of values.
type Solution struct {
	// Truthful has no equilibria listed, whether it is one or not.
	Truthful Group
	Groups   []Group
	// Auctions counts the profiles that were played, and Undecided the checks in them that were undecided.
	Auctions, Undecided int
	// Overfull means that limited repacking put more on the air than fits, in some profile.
	Overfull bool
}

// table plays the profiles of a game at one set of values. A choice is a strategy's number for each player.
type table struct {
	*Game
	auction          clock.Auction
	values, truthful []float64
	owner            []int
	// players holds the owners that have a choice, and options their strategies.
	players []int
	options [][]Profile

	mutex    sync.Mutex
	outcomes map[string]*payoff
	solution Solution
	// held is the memory that grows with the profiles, and reserved what has been asked for.
	held, reserved float64
}

// hold counts some more bytes. It asks for a quarter more than it needs, so that it asks seldom.
func (t *table) hold(bytes float64) error {
	if t.held += bytes; t.Reserve == nil || t.held <= t.reserved {
		return nil
	}
	t.reserved = 1.25 * t.held
	return t.Reserve(t.reserved)
}

// payoff is an outcome with each player's profit, and the most that rounding may have done to it.
type payoff struct {
	Outcome
	profits, rounding []float64
}

// beats reports whether a player earns more than in another payoff, beyond rounding.
func (p *payoff) beats(other *payoff, player int) bool {
	return p.profits[player]-other.profits[player] > p.rounding[player]+other.rounding[player]
}

func (g *Game) newTable(ctx context.Context, values []float64) (*table, error) {
	if err := g.Validate(); err != nil {
		return nil, err
	}
	if len(values) != len(g.Auction.Stations) {
		return nil, errors.New("each station needs a value")
	}
	t := &table{Game: g, auction: g.Auction, values: values, truthful: g.Auction.Truthful(values), owner: make([]int, len(values)), outcomes: map[string]*payoff{}}
	for owner, stations := range g.Owners {
		for _, s := range stations {
			t.owner[s] = owner
		}
		if options := g.strategies(owner); len(options) > 1 {
			t.players, t.options = append(t.players, owner), append(t.options, options)
		}
	}
	// This also fills the cache before several threads ask the same questions.
	baseline, err := t.auction.Run(ctx, t.truthful)
	if err == nil && g.Limited {
		t.auction.Baseline, t.solution.Undecided = baseline, baseline.Undecided
	}
	return t, err
}

func (t *table) profile(choice []int) (p Profile) {
	for k, option := range choice {
		p.Withheld = append(p.Withheld, t.options[k][option].Withheld...)
		p.Underbid = append(p.Underbid, t.options[k][option].Underbid...)
	}
	return p
}

// departures counts the stations that do not bid their scores.
func (t *table) departures(choice []int) (n int) {
	for k, option := range choice {
		n += len(t.options[k][option].Withheld) + len(t.options[k][option].Underbid)
	}
	return n
}

// play is safe for concurrent use.
func (t *table) play(ctx context.Context, choice []int) (*payoff, error) {
	bids, profile := slices.Clone(t.truthful), t.profile(choice)
	for _, s := range profile.Withheld {
		bids[s] = t.auction.OpeningPrice
	}
	for _, s := range profile.Underbid {
		bids[s] = 0
	}
	end, err := t.auction.Run(ctx, bids)
	if err != nil {
		return nil, err
	}
	p, key := &payoff{Outcome: Outcome{Failed: end.Failed}}, []byte{}
	for _, stations := range t.Owners {
		for _, s := range stations {
			if r := end.Stations[s]; r.Sold() {
				p.Sales = append(p.Sales, Sale{s, r.Payout})
				key = binary.LittleEndian.AppendUint64(binary.AppendUvarint(key, uint64(s)), math.Float64bits(r.Payout))
			}
		}
	}
	if end.Failed {
		key = []byte{0}
	}
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.solution.Auctions++
	t.solution.Undecided += end.Undecided
	t.solution.Overfull = t.solution.Overfull || end.Overfull
	if known := t.outcomes[string(key)]; known != nil {
		return known, nil
	}
	profits, turnover := t.profits(&p.Outcome), make([]float64, len(t.Owners))
	for _, sale := range p.Sales {
		turnover[t.owner[sale.Station]] += sale.Payout + t.values[sale.Station]
	}
	for _, owner := range t.players {
		p.profits, p.rounding = append(p.profits, profits[owner]), append(p.rounding, 1e-13*turnover[owner])
	}
	t.outcomes[string(key)] = p
	return p, t.hold(float64(128 + len(key) + 16*cap(p.Sales) + 16*cap(p.profits)))
}

func (t *table) profits(o *Outcome) []float64 {
	profits := make([]float64, len(t.Owners))
	for _, sale := range o.Sales {
		profits[t.owner[sale.Station]] += sale.Payout - t.values[sale.Station]
	}
	return profits
}

// equilibrium is a choice from which no player gains by moving alone.
type equilibrium struct {
	choice []int
	*payoff
}

// solve groups equilibria by their outcomes. It takes those with the fewest departures first.
func (t *table) solve(truthful *payoff, equilibria iter.Seq[equilibrium]) (*Solution, error) {
	s, place, n := t.solution, map[*payoff]int{}, 0
	s.Truthful = Group{Outcome: &truthful.Outcome, Profits: t.profits(&truthful.Outcome)}
	for e := range equilibria {
		k, known := place[e.payoff]
		if !known {
			if err := t.hold(float64(256 + 8*len(t.Owners))); err != nil {
				return nil, err
			}
			k, place[e.payoff] = len(s.Groups), len(s.Groups)
			s.Groups = append(s.Groups, Group{Outcome: &e.Outcome, Profits: t.profits(&e.Outcome)})
		}
		if s.Groups[k].Count++; !known || t.Listed == 0 || n < t.Listed {
			s.Groups[k].Equilibria = append(s.Groups[k].Equilibria, t.profile(e.choice))
		}
		n++
	}
	return &s, nil
}
