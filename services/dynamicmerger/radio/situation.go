package radio

import (
	"iter"
	"slices"
)

// Situation describes one state of an equilibrium.
type Situation struct {
	Outcome Outcome
	// National is in the order of the state's owners. Local is by format, and zero where there is none.
	National, Local []Owner
	// Deals has one for each national owner and each format with a local owner, unless no chance to
	// acquire ever comes.
	Deals   []Deal
	Changes []Change
}

// Owner is one owner's position.
type Owner struct {
	Value, VariableProfit, FixedCost float64
	// StaticValue is its present profit for ever.
	StaticValue float64
	// RevenueShare is from 0 to 1.
	RevenueShare float64
}

// Choice is one alternative of an owner that has a chance to move.
type Choice struct {
	// Gain is over staying put, after the mean cost and before the shock.
	Gain float64
	// Probability is that of choosing it, given the chance.
	Probability float64
	// Rate is how often it happens.
	Rate float64
}

// Deal is a national owner's purchase of any one of the local owners in a format, at that owner's Value.
// Its Choice is zero if it is refused.
type Deal struct {
	Buyer, Format int
	Refusal       Refusal
	Choice
}

// LocalOwner stands for any local owner in a [Change].
const LocalOwner = -1

// Change is the repositioning of a station. For local owners, Probability is one owner's and Rate is
// over all in the format.
type Change struct {
	// Owner is a national owner, or LocalOwner.
	Owner, From, To int
	Choice
}

// All visits every state within the policy's cap that the game holds, with the largest portfolio first. Each
// is valid until the next.
func (e *Equilibrium) All() iter.Seq[State] {
	return func(yield func(State) bool) {
		cursor := e.game.space.Cursor()
		for _, b := range e.blocks {
			for number := b.First; number < b.End; number++ {
				if cursor.Seek(number); e.game.possible(cursor.State) && !yield(State(cursor.State)) {
					return
				}
			}
		}
	}
}

// At describes a state that is in the plan, or can follow one that is.
func (e *Equilibrium) At(s State) (*Situation, error) {
	number, slots, err := e.locate(s)
	if err != nil {
		return nil, err
	}
	g, v := e.game, e.newView()
	v.seek(number)
	v.choose()
	at := &Situation{Outcome: g.outcome(number, v.Block.Locals), Local: make([]Owner, len(s.Local))}
	for owner, slot := range slots {
		at.National = append(at.National, v.owner(slot))
		for f, n := range s.Local {
			if n > 0 && g.model.Acquisition.ArrivalRate > 0 {
				at.Deals = append(at.Deals, Deal{Buyer: owner, Format: f, Refusal: RefusedByCap})
			}
		}
		v.addChoices(at, slot, owner)
	}
	for f, n := range s.Local {
		if n > 0 {
			at.Local[f] = v.owner(g.owners + f)
			v.addChoices(at, g.owners+f, LocalOwner)
		}
	}
	return at, nil
}

func (v *view) owner(player int) Owner {
	g := v.e.game
	k := v.Number*g.players + player
	return Owner{Value: v.e.values[k], VariableProfit: g.profit[k], FixedCost: v.fixedCost[player], StaticValue: v.staticValue(player), RevenueShare: g.revenueShare[k]}
}

// addChoices adds a player's changes, and fills in its deals that are within the cap.
func (v *view) addChoices(at *Situation, player, owner int) {
	for _, c := range v.chances {
		if c.mover != player {
			continue
		}
		v.weigh(&c)
		for k := range c.moves {
			m, choice := &c.moves[k], Choice{}
			if n := slices.Index(v.open, m); n >= 0 {
				choice = Choice{v.alternatives[n].gain, v.alternatives[n].probability, m.rate}
			}
			if m.from != bought {
				at.Changes = append(at.Changes, Change{owner, m.from, m.to, choice})
			} else if n := slices.IndexFunc(at.Deals, func(d Deal) bool { return d.Buyer == owner && d.Format == m.to }); n >= 0 {
				at.Deals[n] = Deal{owner, m.to, v.e.refusal(v.Number, m.next, player, len(v.National)+m.to), choice}
			}
		}
	}
}

// Refusal returns the policy's verdict on a national owner's purchase of a local one, even if no
// chance to acquire ever comes. The game must hold the states before and after it.
func (e *Equilibrium) Refusal(s State, buyer, format int) (Refusal, error) {
	before, slots, err := e.locate(s)
	if err != nil {
		return 0, err
	}
	after, _, err := e.locate(s.AfterAcquisition(buyer, format))
	if err != nil {
		return 0, err
	}
	if most := e.policy.OwnershipCap; most != nil && e.game.space.BlockOf(before).Sizes[slots[buyer]] >= *most {
		return RefusedByCap, nil
	}
	return e.refusal(before, after, slots[buyer], e.game.owners+format), nil
}
