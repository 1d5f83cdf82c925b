package history

import (
	"context"
	"errors"
	"math"
	"testing"

	"github.com/mergerlab/mergerlab/internal/numtest"
	"github.com/mergerlab/mergerlab/internal/stream"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

// The costs of moves in the mirrored market, whose shocks have a scale of 1.
const (
	acquisitionCost   = 1.5
	repositioningCost = 2.5
)

// mirrored solves a market with two formats that are alike, myopic owners and no synergies.
func mirrored(t *testing.T, start radio.State, arrivalRate float64) *radio.Equilibrium {
	t.Helper()
	opportunity := radio.Opportunity{ArrivalRate: arrivalRate}
	purchase := radio.Terms{Cost: acquisitionCost, ShockScale: 1}
	change := radio.Terms{Cost: repositioningCost, ShockScale: 1}
	repositioning := radio.Repositioning{Opportunity: opportunity, Terms: [][]radio.Terms{{{}, change}, {change, {}}}}
	model := radio.Model{
		Formats: []string{"music", "talk"},
		Stage: radio.PriceCompetition{
			Listeners:    []radio.Listener{{Weight: 1, Utility: []float64{1, 1}, Coefficient: -1}},
			MarginalCost: []float64{0, 0},
			MarketSize:   1,
		},
		FixedCost:             radio.FixedCost{PerStation: []float64{0, 0}},
		Acquisition:           radio.Acquisition{Opportunity: opportunity, Terms: []radio.Terms{purchase, purchase}},
		NationalRepositioning: repositioning,
		LocalRepositioning:    repositioning,
		DiscountRate:          0.1,
		Myopic:                true,
	}
	policy := radio.Policy{OwnershipCap: new(testCap)}
	game, err := radio.NewGame(t.Context(), radio.Plan{Model: model, States: []radio.State{start}, Policies: []radio.Policy{policy}})
	if err != nil {
		t.Fatal(err)
	}
	e, err := game.Solve(t.Context(), policy, radio.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	return e
}

// With one station, no move changes its profit. A move's gain is then minus its cost, and its rate is λ/(1 + exp(cost)).
// The sale comes at an exponential time, and the format is a symmetric Markov chain with two states.
func TestOneStationMovesAtTheRatesOfTheClosedForm(t *testing.T) {
	const (
		histories = 4000
		months    = 6
	)
	start := radio.State{National: [][]int{{0, 0}}, Local: []int{1, 0}}
	e := mirrored(t, start, 1)
	random := stream.Numbered(1, 1)
	var sold, soldAtOnce, changed float64
	for range histories {
		h, err := Simulate(t.Context(), e, start, 1, months, random)
		if err != nil {
			t.Fatal(err)
		}
		if len(h.Acquisitions) > 0 {
			sold++
			if h.Acquisitions[0].Month == 0 {
				soldAtOnce++
			}
		}
		changed += float64(h.Snapshots[1].Stations[0].Format)
	}

	nearChance := func(what string, count, want float64) {
		standardError := math.Sqrt(want * (1 - want) / histories)
		numtest.Near(t, what, count/histories, want, 4*standardError)
	}
	saleRate := 1 / (1 + math.Exp(acquisitionCost))
	changeRate := 1 / (1 + math.Exp(repositioningCost))
	nearChance("the chance of a sale", sold, 1-math.Exp(-saleRate*months))
	nearChance("the chance of a sale in month 0", soldAtOnce, 1-math.Exp(-saleRate))
	nearChance("the chance of the other format", changed, (1-math.Exp(-2*changeRate*months))/2)
}

func TestASimulatedHistoryBeginsAtItsStartAndHasNoContradiction(t *testing.T) {
	const periods, months = 4, 3
	start := radio.State{National: [][]int{{0, 1}, {0, 0}}, Local: []int{3, 1}}
	formats := []string{"music", "talk"}
	e := mirrored(t, start, 1)
	acquisitions := 0
	for seed := range uint64(20) {
		h, err := Simulate(t.Context(), e, start, periods, months, stream.Numbered(seed, 2))
		if err != nil {
			t.Fatal(err)
		}
		if err := h.Validate(testFormats, testCap); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
		if len(h.Snapshots) != periods+1 || h.Snapshots[periods].Month != periods*months {
			t.Errorf("seed %d: the snapshots are %v", seed, h.Snapshots)
		}
		first := h.State(h.Snapshots[0].Stations, testFormats)
		if first.Describe(formats) != start.Describe(formats) {
			t.Errorf("seed %d: the history begins with %v", seed, first)
		}
		acquisitions += len(h.Acquisitions)
	}
	if acquisitions == 0 {
		t.Error("no history had an acquisition to check")
	}
}

func TestAMarketWithoutMovesStillHasAllItsSnapshots(t *testing.T) {
	start := radio.State{Local: []int{1, 1}}
	h, err := Simulate(t.Context(), mirrored(t, start, 0), start, 3, 6, stream.Numbered(1, 3))
	if err != nil || len(h.Snapshots) != 4 {
		t.Errorf("got %v and %v", h, err)
	}
}

func TestASimulationStopsWhenCancelled(t *testing.T) {
	start := radio.State{Local: []int{1, 1}}
	e := mirrored(t, start, 1)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Simulate(ctx, e, start, 3, 6, stream.Numbered(1, 4)); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
