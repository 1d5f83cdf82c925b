package radio

import (
	"iter"
	"slices"
)

// Situation describes one state of an equilibrium.
type Situation struct {
	Outcome Outcome
	// National is in the order of the state's owners. Local is by format, and zero in a format without local owners.
	National, Local []Owner
	// Deals has a deal for each national owner and each format with a local owner, unless no chance to
	// acquire ever comes.
	Deals   []Deal
	Changes []Change
}

// Owner is one owner's position.
type Owner struct {
	Value, VariableProfit, FixedCost float64
	// StaticValue is the owner's present profit for ever.
	StaticValue float64
	// RevenueShare is from 0 to 1.
	RevenueShare float64
}

// Choice is one alternative of an owner that has a chance to move.
type Choice struct {
	// Gain is the gain over staying put, after the mean cost and before the shock.
	Gain float64
	// Probability is how likely the owner is to choose the alternative, given the chance.
	Probability float64
	// Rate is how often the move happens.
	Rate float64
}

// Deal is a national owner's purchase of any one of the local owners in a format, at that owner's Value.
// The Choice is zero if the deal is refused.
type Deal struct {
	Buyer, Format int
	Refusal       Refusal
	Choice
}

// LocalOwner stands for any local owner in a [Change].
const LocalOwner = -1

// Change is the repositioning of a station. For local owners, Probability is one owner's and Rate is
// summed over all the local owners in the format.
type Change struct {
	// Owner is a national owner, or LocalOwner.
	Owner, From, To int
	Choice
}

// All visits every state within the policy's cap that the game holds. Each state lists the largest portfolio first,
// and is valid only until the next state is visited.
func (e *Equilibrium) All() iter.Seq[State] {
	return func(yield func(State) bool) {
		cursor := e.game.space.Cursor()
		for _, b := range e.blocks {
			for number := b.First; number < b.End; number++ {
				cursor.Seek(number)
				state := State(cursor.State)
				if e.game.possible(state) && !yield(state) {
					return
				}
			}
		}
	}
}

// At describes a state that is in the plan, or that can follow a state in the plan.
func (e *Equilibrium) At(s State) (*Situation, error) {
	number, slots, err := e.locate(s)
	if err != nil {
		return nil, err
	}
	g := e.game
	v := e.newView()
	v.seek(number)
	v.choose()

	at := &Situation{Outcome: g.outcome(number, v.Block.Locals), Local: make([]Owner, len(s.Local))}
	for owner, slot := range slots {
		at.National = append(at.National, v.owner(slot))
		// Every deal starts as refused by the cap, and addChoices fills in the deals that are within it.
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

// owner returns a player's position in the view's state.
func (v *view) owner(player int) Owner {
	g := v.e.game
	return Owner{
		Value:          g.byPlayer(v.e.values, v.Number)[player],
		VariableProfit: g.byPlayer(g.profit, v.Number)[player],
		FixedCost:      v.fixedCost[player],
		StaticValue:    v.staticValue(player),
		RevenueShare:   g.byPlayer(g.revenueShare, v.Number)[player],
	}
}

// addChoices adds a player's changes to a situation, and fills in its deals that are within the cap. The situation
// knows the player as owner.
func (v *view) addChoices(at *Situation, player, owner int) {
	for _, c := range v.chances {
		if c.mover != player {
			continue
		}
		v.weigh(&c)
		for k := range c.moves {
			m := &c.moves[k]
			if m.isAcquisition() {
				v.fillDeal(at.Deals, owner, m)
				continue
			}
			at.Changes = append(at.Changes, Change{
				Owner:  owner,
				From:   m.from,
				To:     m.to,
				Choice: v.choice(m),
			})
		}
	}
}

// fillDeal sets the verdict and the choice of the deal that a move stands for. A format without a seller has no deal.
func (v *view) fillDeal(deals []Deal, buyer int, m *move) {
	n := slices.IndexFunc(deals, func(d Deal) bool { return d.Buyer == buyer && d.Format == m.to })
	if n < 0 {
		return
	}
	target := v.e.game.owners + m.to
	deals[n].Refusal = v.e.refusal(v.Number, m.next, m.mover, target)
	deals[n].Choice = v.choice(m)
}

// choice describes a move of the last chance weighed. The result is zero if the move is not open.
func (v *view) choice(m *move) Choice {
	n := slices.Index(v.open, m)
	if n < 0 {
		return Choice{}
	}
	return Choice{
		Gain:        v.alternatives[n].gain,
		Probability: v.alternatives[n].probability,
		Rate:        m.rate,
	}
}

// Refusal returns the policy's verdict on a national owner's purchase of a local owner, even if no
// chance to acquire ever comes. The game must hold the states before and after the purchase.
func (e *Equilibrium) Refusal(s State, buyer, format int) (Refusal, error) {
	before, slots, err := e.locate(s)
	if err != nil {
		return 0, err
	}
	after, _, err := e.locate(s.AfterAcquisition(buyer, format))
	if err != nil {
		return 0, err
	}
	slot := slots[buyer]
	size := e.game.space.BlockOf(before).Sizes[slot]
	if most := e.policy.OwnershipCap; most != nil && size >= *most {
		return RefusedByCap, nil
	}
	return e.refusal(before, after, slot, e.game.owners+format), nil
}
