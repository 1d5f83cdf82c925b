package radio

import "github.com/mergerlab/mergerlab/services/dynamicmerger/radio/internal/states"

// bought stands for the old format of a station that is acquired.
const bought = -1

// move is one way out of a state.
type move struct {
	// mover is a player. It turns a station from one format to another, or buys a station in format to.
	mover, from, to int
	terms           Terms
	// first is the first state of the row that the move leads to, and slots holds the national owners' slots there.
	first int
	slots []uint8

	// next is the state that the move leads to. rate is how often the move happens, over all like movers and
	// targets; it is 0 if the move is impossible or refused.
	next int
	rate float64
}

func (m *move) isAcquisition() bool { return m.from == bought }

// chance is one player's opportunity of one kind.
type chance struct {
	Opportunity
	mover int
	moves []move
}

// view is the game as seen from one state, at an equilibrium's present values. It is for one goroutine.
type view struct {
	*states.Cursor
	e *Equilibrium

	// The moves, the chances and each player's fixed cost are the same along a row of states.
	moves     []move
	chances   []chance
	fixedCost []float64

	// option is each player's flow of option value, and gap is the error in its Bellman equation.
	option, gap []float64
	// leaving is the sum of the moves' rates.
	leaving float64

	// slots is the memory of the moves' slots. sameSlots leaves every national owner where it is.
	slots, sameSlots []uint8
	// open holds the open moves of the last chance weighed, and alternatives holds them as their mover sees them.
	open         []*move
	alternatives []alternative
}

func (e *Equilibrium) newView() *view {
	g := e.game
	formats := len(g.model.Formats)
	// The chances point into the list of moves, so that list must never outgrow its memory.
	mostMoves := (g.owners + 1) * formats * formats
	v := &view{
		Cursor:    g.space.Cursor(),
		e:         e,
		moves:     make([]move, 0, mostMoves),
		fixedCost: make([]float64, g.players),
		option:    make([]float64, g.players),
		gap:       make([]float64, g.players),
		slots:     make([]uint8, mostMoves*g.owners),
		sameSlots: make([]uint8, g.owners),
	}
	copy(v.fixedCost[g.owners:], g.model.FixedCost.PerStation)
	for slot := range v.sameSlots {
		v.sameSlots[slot] = uint8(slot)
	}
	return v
}

// seek moves the view to a state.
func (v *view) seek(state int) {
	if newRow := v.Seek(state); newRow {
		v.listMoves()
	}
}

// listMoves sets the moves, the chances and the national owners' fixed costs in the present row.
func (v *view) listMoves() {
	g := v.e.game
	model := &g.model
	v.moves = v.moves[:0]
	v.chances = v.chances[:0]
	for slot, stations := range v.National {
		v.fixedCost[slot] = model.FixedCost.NationalFactor * model.FixedCost.ofPortfolio(stations)

		begin := len(v.moves)
		v.addAcquisitions(&model.Acquisition, slot)
		v.addChance(model.Acquisition.Opportunity, slot, begin)

		// One chance to reposition covers all of a national owner's stations.
		begin = len(v.moves)
		for f, n := range stations {
			if n > 0 {
				v.addRepositionings(&model.NationalRepositioning, slot, f)
			}
		}
		v.addChance(model.NationalRepositioning.Opportunity, slot, begin)
	}
	for f := range v.Local {
		begin := len(v.moves)
		v.addRepositionings(&model.LocalRepositioning, g.owners+f, f)
		v.addChance(model.LocalRepositioning.Opportunity, g.owners+f, begin)
	}
}

// addAcquisitions adds a national owner's purchase in each format, if the owner is below the cap and a seller is left.
func (v *view) addAcquisitions(a *Acquisition, slot int) {
	if v.Block.Sizes[slot] >= v.e.limit || v.Block.Locals == 0 {
		return
	}
	for f := range v.Local {
		slots := v.slotsOfNextMove()
		first := v.Acquire(slots, slot, f)
		v.moves = append(v.moves, move{
			mover: slot,
			from:  bought,
			to:    f,
			terms: a.Terms[f],
			first: first,
			slots: slots,
		})
	}
}

// addRepositionings adds a player's changes from one format to each of the others.
func (v *view) addRepositionings(r *Repositioning, mover, from int) {
	if r.ArrivalRate == 0 {
		return
	}
	for to := range v.Local {
		if to == from {
			continue
		}
		m := move{
			mover: mover,
			from:  from,
			to:    to,
			terms: r.Terms[from][to],
			first: v.First,
			slots: v.sameSlots,
		}
		// A local owner's change stays within the row, but a national owner's leads to another.
		if v.isNational(mover) {
			m.slots = v.slotsOfNextMove()
			m.first = v.Reposition(m.slots, mover, from, to)
		}
		v.moves = append(v.moves, m)
	}
}

// slotsOfNextMove returns memory for the slots of the move that is about to be added.
func (v *view) slotsOfNextMove() []uint8 {
	owners := len(v.National)
	return v.slots[len(v.moves)*owners:][:owners]
}

// addChance makes one chance of the moves from begin on, if there are any.
func (v *view) addChance(o Opportunity, mover, begin int) {
	if len(v.moves) > begin {
		v.chances = append(v.chances, chance{Opportunity: o, mover: mover, moves: v.moves[begin:]})
	}
}

func (v *view) isNational(player int) bool { return player < len(v.National) }

// like returns how many owners a player stands for.
func (v *view) like(player int) int {
	if v.isNational(player) {
		return 1
	}
	return v.Local[player-len(v.National)]
}
