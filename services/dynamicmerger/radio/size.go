package radio

import (
	"fmt"
	"math"

	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio/internal/states"
)

// defaultMaxBytes is the most that a [Plan] may need unless it says otherwise.
const defaultMaxBytes = 16 << 30

// programBytes is the memory of a program that solves the smallest game.
const programBytes = 64 << 20

// Size is in floating point, since a game may be far too large to count in integers.
type Size struct {
	// States counts them after symmetry.
	States float64
	// Moves bounds the ways out of one state.
	Moves int
	// Bytes bounds the memory, if one equilibrium is kept at a time. Half of it is room for the garbage
	// collector.
	Bytes float64
}

// String words a size, as "2,392,152 states and 1.54 GiB".
func (s Size) String() string {
	grouped := message.NewPrinter(language.English).Sprintf
	switch gib := s.Bytes / (1 << 30); {
	case math.IsInf(gib, 1):
		return "more than 1e300 states"
	case s.States >= 1e15:
		return fmt.Sprintf("%.2e states and %.2e GiB", s.States, gib)
	case gib < 1:
		return grouped("%.0f states and %.0f MiB", s.States, math.Ceil(1024*gib))
	default:
		return grouped("%.0f states and %.2f GiB", s.States, gib)
	}
}

// Size returns that of a valid plan, at once.
func (p Plan) Size() Size {
	bounds := p.bounds()
	census, formats := bounds.Count(), float64(bounds.Formats)
	players := float64(len(bounds.Most)) + formats
	// Every state has three numbers for each player and six for the market.
	kept := census.Bytes + listenerBytes(p.Model.Stage.rules().listeners, bounds.Formats) + census.States*8*(3*players+6)
	solving := census.Level * 8 * players * solverVectors
	moves := p.Model.mostMoves(bounds)
	return Size{census.States, moves, programBytes + 2*(kept+max(solving, p.Outlook.bytes(census.States, census.Level, moves)))}
}

// mostMoves bounds the ways out of a state.
func (m *Model) mostMoves(b states.Bounds) (moves int) {
	if m.LocalRepositioning.ArrivalRate > 0 {
		moves = min(b.Formats, b.Stations) * (b.Formats - 1)
	}
	for k, most := range b.Most {
		if m.NationalRepositioning.ArrivalRate > 0 {
			moves += min(b.Formats, most) * (b.Formats - 1)
		}
		if b.Least[k] < most {
			moves += b.Formats
		}
	}
	return moves
}
