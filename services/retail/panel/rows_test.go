package panel_test

import (
	"errors"
	"slices"
	"testing"

	"github.com/mergerlab/mergerlab/services/retail/panel"
)

func TestAFirmHasNoStoresOutsideItsRows(t *testing.T) {
	rows := slices.Concat(counts("a", 1, 1, 2, 4, 4, 3), counts("b", 2, 5, 7))
	slices.Reverse(rows)
	requireActions(t, arrange(t, rows),
		"a in 2: +1 against 0",
		"a in 3: +2 against 5",
		"a in 4: +0 against 7",
		"a in 5: -1 against 0",
		"b in 3: +2 against 2",
	)
}

func TestRivalsSeeTheLastCountAcrossAGap(t *testing.T) {
	rival := counts("a", 1, 1, 1, 1, 1)
	for name, rows := range map[string][]panel.Row{
		"an empty count": counts("b", 1, 3, missing, 6, 8),
		"no row":         slices.Concat(counts("b", 1, 3), counts("b", 3, 6, 8)),
	} {
		t.Run(name, func(t *testing.T) {
			requireActions(t, arrange(t, slices.Concat(rival, rows)),
				"a in 2: +0 against 3",
				"a in 3: +0 against 3",
				"a in 4: +0 against 6",
				"b in 4: +2 against 1",
			)
		})
	}
}

func TestAFirmLastsUntilItsMarketHasALaterRow(t *testing.T) {
	p := arrange(t, slices.Concat(counts("a", 1, 2), counts("b", 1, 1), counts("b", 5, 1)))
	if last := p.Markets[0].Series[0].Last(); last != 4 {
		t.Errorf("the series ends in %d, want 4", last)
	}
}

func TestWholeNumbersComeFirstAmongNames(t *testing.T) {
	p := arrange(t, slices.Concat(counts("b", 1, 0), counts("10", 1, 0), counts("A", 1, 0), counts("9", 1, 0)))
	if !slices.Equal(p.Firms, []string{"9", "10", "A", "b"}) {
		t.Error(p.Firms)
	}
}

func TestBadRowsAreRefused(t *testing.T) {
	_, err := panel.New(slices.Concat(counts("a", 1, 1, 2), counts("a", 2, 3), counts("a", 1, 4)), nil)
	duplicates, _ := errors.AsType[panel.DuplicateError](err)
	if !slices.Equal(duplicates, panel.DuplicateError{{1, 2}, {0, 3}}) {
		t.Errorf("duplicates: %#v", err)
	}

	_, err = panel.New(slices.Concat(counts("a", 0, 1), counts("a", panel.MaxCells, 1)), nil)
	if cells, _ := errors.AsType[panel.SpanError](err); cells != panel.MaxCells+1 {
		t.Errorf("a long gap: %v", err)
	}

	for _, stores := range []float64{-1, 0.5} {
		if _, err := panel.New(counts("a", 1, stores), nil); err == nil {
			t.Errorf("%g stores were accepted", stores)
		}
	}
}

func TestViewsChooseActionsAndLeaveThePanelAsItWas(t *testing.T) {
	p := arrange(t, counts("a", 1, 0, 1, 3, 6))
	whole := actions(p)

	requireActions(t, p.Within(panel.From(3)), whole[1:]...)
	requireActions(t, p.Within(panel.Before(4)), whole[:2]...)
	requireActions(t, p.Excluding(panel.Window{First: 3, Last: 3}), whole[0], whole[2])
	requireActions(t, p.Without("a"))
	requireActions(t, p.Resample([]int{0, 0}), slices.Concat(whole, whole)...)

	requireActions(t, p, "a in 2: +1 against 0", "a in 3: +2 against 0", "a in 4: +3 against 0")
}
