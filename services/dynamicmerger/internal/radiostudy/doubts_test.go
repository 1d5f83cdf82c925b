package radiostudy_test

import (
	"testing"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiostudy"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio/history"
)

// state has a national owner of three stations, an entrant and two local owners.
var state = radio.State{National: [][]int{{2, 1}, {0, 0}}, Local: []int{2, 0}}

// The owners are worth 40 + 0 + 2·10 = 60, which at a discount rate of 0.1 is a flow of 6: three times a profit of 2.
func TestValuesAreDoubtedAboveThreeTimesProfit(t *testing.T) {
	for profit, want := range map[float64]bool{1.9: true, 2.1: false} {
		at := &radio.Situation{
			Outcome:  radio.Outcome{radio.VariableProfit: profit},
			National: []radio.Owner{{Value: 40}, {}},
			Local:    []radio.Owner{{Value: 10}, {}},
		}
		if got := radiostudy.ValuesExceedProfits(state, at, 1e-9, 0.1); got != want {
			t.Errorf("at a profit of %g: got %v", profit, got)
		}
	}
}

// A tolerance of 0.01 in flows explains a value of −0.1 at a discount rate of 0.1.
func TestANegativeValueMustExceedTheSolversError(t *testing.T) {
	for value, want := range map[float64]bool{-0.09: false, -0.11: true} {
		at := &radio.Situation{Local: []radio.Owner{{Value: value}}}
		if got := radiostudy.HasNegativeValue(at, 0.01, 0.1); got != want {
			t.Errorf("at a value of %g: got %v", value, got)
		}
	}
}

func TestOneOwnersProfitIsEnough(t *testing.T) {
	at := &radio.Situation{National: []radio.Owner{{}}, Local: []radio.Owner{{}}}
	if !radiostudy.NobodyEarns(at) {
		t.Error("owners without profit were taken to earn")
	}
	at.National[0].VariableProfit = 1
	if radiostudy.NobodyEarns(at) {
		t.Error("the national owner's profit was missed")
	}
}

func TestACapOfZeroIsABanThatNobodyIsAbove(t *testing.T) {
	for ownershipCap, want := range map[int]bool{0: false, 2: true, 3: false} {
		if got := radiostudy.StartsAboveCap(state, radio.Policy{OwnershipCap: &ownershipCap}); got != want {
			t.Errorf("under a cap of %d: got %v", ownershipCap, got)
		}
	}
}

func TestChancesComeToEveryNationalOwnerAndEveryStation(t *testing.T) {
	var model radio.Model
	model.Acquisition.ArrivalRate = 1
	model.NationalRepositioning.ArrivalRate = 10
	model.LocalRepositioning.ArrivalRate = 100
	near(t, "the rate, 2·(1 + 10) + 5·100", radiostudy.ChanceRate(model, state), 522)
}

// The first station changes its format twice. The second changes only its owner.
func TestChangesOfFormatAreCountedBetweenSnapshots(t *testing.T) {
	h := &history.History{Snapshots: []history.Snapshot{
		{Stations: []history.Station{{Format: 0}, {Format: 1, Owner: radio.LocalOwner}}},
		{Stations: []history.Station{{Format: 1}, {Format: 1}}},
		{Stations: []history.Station{{Format: 0}, {Format: 1}}},
	}}
	if got := radiostudy.CountChanges(h); got != 2 {
		t.Errorf("got %d changes, want 2", got)
	}
}
