package strategy

import "iter"

// Sale is a station in play that was sold.
type Sale struct {
	Station int
	Payout  float64
}

// Outcome is the end of an auction, for the stations in play. Profiles that are equal in payouts share one outcome.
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
	// Count is the number of the group's equilibria. Equilibria lists them, those nearest to truthful bidding first,
	// as far as [Game.Listed] allows.
	Count      int
	Equilibria []Profile
}

// Solution holds the equilibria for one set of values.
type Solution struct {
	// Truthful is the result of truthful bidding. It lists no equilibria, whether truthful bidding is one or not.
	Truthful Group
	Groups   []Group
	// Auctions counts the profiles that were played, and Undecided the checks in them that were undecided.
	Auctions, Undecided int
	// Overfull means that limited repacking put more on the air than fits, in some profile.
	Overfull bool
}

// equilibrium is a choice from which no player gains by moving alone.
type equilibrium struct {
	choice []int
	payoff *payoff
}

// solve groups equilibria by their outcomes. The equilibria must come with the fewest departures from truthful bidding first.
func (t *table) solve(truthful *payoff, equilibria iter.Seq[equilibrium]) (*Solution, error) {
	solution := t.solution
	solution.Truthful = t.newGroup(truthful)

	// Equal outcomes share one payoff, so its address finds the group.
	positions := map[*payoff]int{}
	seen := 0
	for e := range equilibria {
		position, known := positions[e.payoff]
		if !known {
			if err := t.hold(float64(groupBytes + profitBytes*len(t.Owners))); err != nil {
				return nil, err
			}
			position = len(solution.Groups)
			positions[e.payoff] = position
			solution.Groups = append(solution.Groups, t.newGroup(e.payoff))
		}

		group := &solution.Groups[position]
		group.Count++
		hasRoom := t.Listed == 0 || seen < t.Listed
		if !known || hasRoom {
			group.Equilibria = append(group.Equilibria, t.profile(e.choice))
		}
		seen++
	}
	return &solution, nil
}

func (t *table) newGroup(p *payoff) Group {
	return Group{Outcome: &p.Outcome, Profits: t.profits(&p.Outcome)}
}
