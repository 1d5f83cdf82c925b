package dynamicmerger_test

import (
	"strings"
	"testing"

	"github.com/mergerlab/mergerlab/internal/calltest"
	"github.com/mergerlab/mergerlab/internal/numtest"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
)

func TestACostShifterMayBeAnExpressionOrACategory(t *testing.T) {
	estimates := func(shifters string) map[string]float64 {
		found := map[string]float64{}
		for _, p := range calltest.Call[*pb.EstimateRadioSupplyResponse](t, local, "radio-supply", "cost_shifters="+shifters).GetParameters() {
			found[p.GetName()] = p.GetEstimate()
		}
		return found
	}
	plain, changed := estimates(`[cost_shifter, format == "talk"]`), estimates("[cost_shifter / 4, category(format)]")
	if plain["cost_shifter"] == 0 || plain[`format == "talk"`] == 0 {
		t.Fatal(plain)
	}
	numtest.Near(t, "the shifter", changed["cost_shifter / 4"], 4*plain["cost_shifter"], 1e-8)
	numtest.Near(t, "the dummy", changed["category(format): talk"], plain[`format == "talk"`], 1e-8)
}

func TestAnOwnerThatStandsForOthersIsNamed(t *testing.T) {
	stations := strings.ReplaceAll(calltest.Example(t, "radio-sales.csv"), "Crest", "Others")
	r := calltest.Call[*pb.EstimateRadioSupplyResponse](t, local, "radio-supply", calltest.File(t, "stations", stations), "national_owners=[Apex, Others]")
	calltest.RequireWarnings(t, r, "OTHERS_AS_ONE_FIRM")
}
