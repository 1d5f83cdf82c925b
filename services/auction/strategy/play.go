package strategy

import (
	"context"
	"encoding/binary"
	"errors"
	"math"
	"slices"
	"sync"

	"github.com/mergerlab/mergerlab/services/auction/clock"
)

// relativeRounding bounds the rounding error of a profit, as a part of the payouts and values that enter it.
const relativeRounding = 1e-13

// These estimate the memory, in bytes, that grows with the profiles.
const (
	// profileBytes is what an enumeration keeps for each profile: its payoff's address, a mark, and its number if it is
	// an equilibrium.
	profileBytes = 8 + 1 + 4
	// payoffBytes is for a distinct payoff, which also has a key, saleBytes for each sale and playerBytes for each player.
	payoffBytes = 128
	saleBytes   = 16
	playerBytes = 16
	// groupBytes is for a group of equilibria, which also has profitBytes for each owner.
	groupBytes  = 256
	profitBytes = 8
	// headroom multiplies each request for memory, so that requests are seldom.
	headroom = 1.25
)

// table plays the profiles of a game at one set of values. A player is an owner with more than one strategy, and a choice
// is the number of a strategy for each player.
type table struct {
	*Game
	// auction is the game's, with the baseline of these values if repacking is limited.
	auction          clock.Auction
	values, truthful []float64
	// owner holds the owner of each station in play.
	owner []int
	// players holds each player's number among the owners, and options its strategies.
	players []int
	options [][]Profile

	// mutex guards the fields below while profiles are being played.
	mutex sync.Mutex
	// payoffs holds the distinct payoffs so far, by the keys of their outcomes.
	payoffs  map[string]*payoff
	solution Solution
	// held is the memory that grows with the profiles, and reserved is what has been asked for.
	held, reserved float64
}

// payoff is an outcome with each player's profit, and the most that rounding may have done to that profit.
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
	t := &table{
		Game:     g,
		auction:  g.Auction,
		values:   values,
		truthful: g.Auction.Truthful(values),
		owner:    make([]int, len(values)),
		payoffs:  map[string]*payoff{},
	}
	for owner, stations := range g.Owners {
		for _, s := range stations {
			t.owner[s] = owner
		}
		if options := g.strategies(owner); len(options) > 1 {
			t.players = append(t.players, owner)
			t.options = append(t.options, options)
		}
	}

	// Under full repacking the baseline is not needed, but it fills the cache before several threads ask the same questions.
	baseline, err := t.auction.Run(ctx, t.truthful)
	if err != nil {
		return nil, err
	}
	if g.Limited {
		t.auction.Baseline = baseline
		t.solution.Undecided = baseline.Undecided
	}
	return t, nil
}

// hold counts some more bytes, and asks the game for them if they pass what it has reserved.
func (t *table) hold(bytes float64) error {
	t.held += bytes
	if t.Reserve == nil || t.held <= t.reserved {
		return nil
	}
	t.reserved = headroom * t.held
	return t.Reserve(t.reserved)
}

// profile joins the players' strategies in a choice.
func (t *table) profile(choice []int) Profile {
	var joined Profile
	for player, option := range choice {
		own := t.options[player][option]
		joined.Withheld = append(joined.Withheld, own.Withheld...)
		joined.Underbid = append(joined.Underbid, own.Underbid...)
	}
	return joined
}

// departures counts the stations that do not bid their scores.
func (t *table) departures(choice []int) int {
	count := 0
	for player, option := range choice {
		own := t.options[player][option]
		count += len(own.Withheld) + len(own.Underbid)
	}
	return count
}

// bids returns each station's bid under a choice.
func (t *table) bids(choice []int) []float64 {
	bids := slices.Clone(t.truthful)
	profile := t.profile(choice)
	for _, s := range profile.Withheld {
		bids[s] = t.auction.OpeningPrice
	}
	for _, s := range profile.Underbid {
		bids[s] = 0
	}
	return bids
}

// play runs the auction under a choice. Choices with equal outcomes get the same payoff. It is safe for concurrent use.
func (t *table) play(ctx context.Context, choice []int) (*payoff, error) {
	end, err := t.auction.Run(ctx, t.bids(choice))
	if err != nil {
		return nil, err
	}
	outcome := t.outcome(end)
	key := outcome.key()

	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.solution.Auctions++
	t.solution.Undecided += end.Undecided
	t.solution.Overfull = t.solution.Overfull || end.Overfull
	if known := t.payoffs[string(key)]; known != nil {
		return known, nil
	}
	p := t.newPayoff(outcome)
	t.payoffs[string(key)] = p
	return p, t.hold(float64(payoffBytes + len(key) + saleBytes*cap(p.Sales) + playerBytes*cap(p.profits)))
}

// outcome keeps what the end of an auction means for the stations in play.
func (t *table) outcome(end *clock.Outcome) Outcome {
	outcome := Outcome{Failed: end.Failed}
	for _, stations := range t.Owners {
		for _, s := range stations {
			if result := end.Stations[s]; result.Sold() {
				outcome.Sales = append(outcome.Sales, Sale{Station: s, Payout: result.Payout})
			}
		}
	}
	return outcome
}

// key returns bytes that are the same for two outcomes only if the outcomes are equal.
func (o *Outcome) key() []byte {
	if o.Failed {
		return []byte{0} // No list of sales has a key of one byte.
	}
	var key []byte
	for _, sale := range o.Sales {
		key = binary.AppendUvarint(key, uint64(sale.Station))
		key = binary.LittleEndian.AppendUint64(key, math.Float64bits(sale.Payout))
	}
	return key
}

func (t *table) newPayoff(outcome Outcome) *payoff {
	profits := t.profits(&outcome)
	turnover := make([]float64, len(t.Owners))
	for _, sale := range outcome.Sales {
		turnover[t.owner[sale.Station]] += sale.Payout + t.values[sale.Station]
	}
	p := &payoff{Outcome: outcome}
	for _, owner := range t.players {
		p.profits = append(p.profits, profits[owner])
		p.rounding = append(p.rounding, relativeRounding*turnover[owner])
	}
	return p
}

// profits returns each owner's payouts less the values of the stations that it sold.
func (t *table) profits(o *Outcome) []float64 {
	profits := make([]float64, len(t.Owners))
	for _, sale := range o.Sales {
		profits[t.owner[sale.Station]] += sale.Payout - t.values[sale.Station]
	}
	return profits
}
