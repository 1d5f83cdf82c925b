package radio

import (
	"fmt"
	"math"

	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio/internal/states"
)

const (
	floatBytes = 8
	mebibyte   = 1 << 20
	gibibyte   = 1 << 30

	// defaultMaxBytes is the most memory that a [Plan] may need unless it says otherwise.
	defaultMaxBytes = 16 * gibibyte
	// programBytes is the memory of a program that solves the smallest game.
	programBytes = 64 * mebibyte
	// collectorFactor leaves as much room for the garbage collector as the live memory takes.
	collectorFactor = 2

	// numbersPerPlayer counts what a state keeps for each player: a profit, a revenue share and a value.
	numbersPerPlayer = 3
	// numbersPerMarket counts the fields of marketPayoffs.
	numbersPerMarket = 6
)

// Size is how large a game is. It is in floating point, since a game may be far too large to count in integers.
type Size struct {
	// States counts the states that differ by more than the owners' names.
	States float64
	// Moves bounds the ways out of one state.
	Moves int
	// Bytes bounds the memory, if one equilibrium is kept at a time. Half of it is room for the garbage
	// collector.
	Bytes float64
}

// String words a size, as "2,392,152 states and 1.54 GiB".
func (s Size) String() string {
	const tooManyDigits = 1e15
	grouped := message.NewPrinter(language.English).Sprintf
	switch gib := s.Bytes / gibibyte; {
	case math.IsInf(gib, 1):
		return "more than 1e300 states"
	case s.States >= tooManyDigits:
		return fmt.Sprintf("%.2e states and %.2e GiB", s.States, gib)
	case gib < 1:
		return grouped("%.0f states and %.0f MiB", s.States, math.Ceil(s.Bytes/mebibyte))
	default:
		return grouped("%.0f states and %.2f GiB", s.States, gib)
	}
}

// Size returns the size of a valid plan's game, without building it.
func (p Plan) Size() Size {
	bounds := p.bounds()
	census := bounds.Count()
	players := float64(len(bounds.Most) + bounds.Formats)
	moves := p.Model.mostMoves(bounds)

	// The space, the listeners, the payoffs and the values are kept throughout.
	listeners := listenerBytes(p.Model.Stage.rules().listeners, bounds.Formats)
	byState := census.States * floatBytes * (numbersPerPlayer*players + numbersPerMarket)
	kept := census.Bytes + listeners + byState

	// Solving and forecasting take turns, so only the larger of the two counts.
	solving := census.Level * floatBytes * players * solverVectors
	forecasting := p.Outlook.bytes(census.States, census.Level, moves)

	return Size{
		States: census.States,
		Moves:  moves,
		Bytes:  programBytes + collectorFactor*(kept+max(solving, forecasting)),
	}
}

// mostMoves bounds the ways out of a state.
func (m *Model) mostMoves(b states.Bounds) int {
	// Stations can leave each format that they occupy for any other.
	repositionings := func(stations int) int { return min(b.Formats, stations) * (b.Formats - 1) }
	moves := 0
	if m.LocalRepositioning.ArrivalRate > 0 {
		moves += repositionings(b.Stations)
	}
	for slot, most := range b.Most {
		if m.NationalRepositioning.ArrivalRate > 0 {
			moves += repositionings(most)
		}
		// An owner that can grow may buy a station in any format.
		if b.Least[slot] < most {
			moves += b.Formats
		}
	}
	return moves
}
