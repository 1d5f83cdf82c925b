package panel_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/services/retail/panel"
)

var merger = model.Merger{Firms: []string{"a", "b"}, Name: "ab", Period: 3}

func TestAMergedFirmIsTheSumOfItsParties(t *testing.T) {
	for name, parties := range map[string][]panel.Row{
		"under the parties' names": slices.Concat(counts("a", 1, 1, 2, 2, 3), counts("b", 1, 4, 4, 6, 8)),
		"under a new name":         slices.Concat(counts("a", 1, 1, 2), counts("b", 1, 4, 4), counts("ab", 3, 8, 11)),
		"with empty counts after":  slices.Concat(counts("a", 1, 1, 2, 8, 11), counts("b", 1, 4, 4, missing, missing)),
	} {
		t.Run(name, func(t *testing.T) {
			combined, err := arrange(t, slices.Concat(parties, counts("c", 1, 9, 9))).Combine(merger)
			if err != nil {
				t.Fatal(err)
			}
			requireActions(t, combined, "c in 2: +0 against 5", "ab in 2: +1 against 9", "ab in 3: +2 against 9", "ab in 4: +3 against 0")
			if sales := combined.Markets[0].Series[1].At(2).Sales; sales != 60 {
				t.Errorf("the sales are %g, want 20 + 40", sales)
			}
		})
	}
}

func TestStoresThatComeOrGoWithAPartysRowsAreNoAction(t *testing.T) {
	// The rows of b start in 2 and end in 4, with stores both times.
	combined, err := arrange(t, slices.Concat(counts("a", 1, 1, 1, 1, 1, 1), counts("b", 2, 5, 6, 8))).Combine(merger)
	if err != nil {
		t.Fatal(err)
	}
	requireActions(t, combined, "ab in 3: +1 against 0", "ab in 4: +2 against 0")
}

func TestAMergerThatThePanelContradictsIsRefused(t *testing.T) {
	for want, rows := range map[string][]panel.Row{
		"leaves no action on one side": slices.Concat(counts("a", 2, 1, 1), counts("b", 2, 1, 1)),
		"have no stores from 3 on":     slices.Concat(counts("a", 1, 1, 1, 0), counts("b", 1, 1, 1, 0)),
		"in 2, before the merger":      slices.Concat(counts("a", 1, 1, 1), counts("b", 1, 1, 1), counts("ab", 2, 2, 2)),
		"would be counted twice":       slices.Concat(counts("a", 1, 1, 1, 1), counts("b", 1, 1, 1), counts("ab", 3, 2)),
	} {
		if _, err := arrange(t, rows).Combine(merger); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
