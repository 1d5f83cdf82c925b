package history

import (
	"errors"
	"strings"
	"testing"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

const (
	local = radio.LocalOwner
	// The consistent history has two formats, and its chain ends at the cap.
	testFormats = 2
	testCap     = 2
)

// consistent returns a history in which a chain that owns WAAA buys WBBB in month 3, and WCCC changes its format.
func consistent() *History {
	return &History{
		Owners:   []string{"Chain", "Entrant"},
		Stations: []string{"WAAA", "WBBB", "WCCC"},
		Snapshots: []Snapshot{
			{Month: 0, Stations: []Station{{Owner: 0}, {Owner: local, Format: 1}, {Owner: local}}},
			{Month: 6, Stations: []Station{{Owner: 0}, {Owner: 0, Format: 1}, {Owner: local, Format: 1}}},
		},
		Acquisitions: []Acquisition{{Month: 3, Station: 1, Buyer: 0}},
	}
}

func TestAStateCountsStationsByOwnerAndFormat(t *testing.T) {
	h := consistent()
	got := h.State(h.Snapshots[1].Stations, testFormats).Describe([]string{"music", "talk"})
	if want := "national owners (1 music, 1 talk) and (none); local owners (1 talk)"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestAnAcquisitionMayFallInAnyMonthBeforeTheLastSnapshot(t *testing.T) {
	for month := range 6 {
		h := consistent()
		h.Acquisitions[0].Month = month
		if err := h.Validate(testFormats, testCap); err != nil {
			t.Errorf("month %d: %v", month, err)
		}
	}
}

func TestAnOwnerMayStartAboveTheCap(t *testing.T) {
	h := consistent()
	h.Snapshots[0].Stations[1].Owner = 0
	h.Acquisitions = nil
	if err := h.Validate(testFormats, 1); err != nil {
		t.Error(err)
	}
}

func TestEachContradictionNamesItsRecord(t *testing.T) {
	for _, c := range []struct {
		reason string
		added  Acquisition
		// earlier is the acquisition that the added one conflicts with.
		earlier int
	}{
		{reason: `"WCCC" is sold outside the months`, added: Acquisition{Month: -1, Station: 2, Buyer: 1}, earlier: -1},
		{reason: `"WCCC" is sold outside the months`, added: Acquisition{Month: 6, Station: 2, Buyer: 1}, earlier: -1},
		{reason: `"WBBB" is sold twice`, added: Acquisition{Month: 4, Station: 1, Buyer: 1}, earlier: 0},
		{reason: `"WAAA" already belongs to the national owner "Chain"`, added: Acquisition{Month: 4, Station: 0, Buyer: 1}, earlier: -1},
		{reason: `"WCCC" would give "Chain" 3 stations, past the cap of 2`, added: Acquisition{Month: 4, Station: 2}, earlier: -1},
	} {
		h := consistent()
		h.Acquisitions = append(h.Acquisitions, c.added)
		found := h.Contradictions(testCap)
		if len(found) != 1 {
			t.Errorf("%s: got %v", c.reason, found)
			continue
		}
		got := found[0]
		namesRecord := got.Acquisition == 1 && got.Station == c.added.Station && got.Earlier == c.earlier
		if !namesRecord || !strings.Contains(got.Reason, c.reason) {
			t.Errorf("%s: got %#v", c.reason, got)
		}
	}
}

func TestAcquisitionsAreTakenInTheOrderOfTheirMonths(t *testing.T) {
	h := consistent()
	h.Acquisitions = []Acquisition{{Month: 5, Station: 1, Buyer: 1}, h.Acquisitions[0]}
	found := h.Contradictions(testCap)
	if len(found) != 1 || found[0].Acquisition != 0 || found[0].Earlier != 1 {
		t.Errorf("got %#v", found)
	}
}

func TestAnOwnerWithoutAnAcquisitionIsReportedOnce(t *testing.T) {
	h := consistent()
	h.Acquisitions = nil
	h.Snapshots = append(h.Snapshots, Snapshot{Month: 12, Stations: h.Snapshots[1].Stations})
	want := Contradiction{
		Acquisition: -1,
		Snapshot:    1,
		Station:     1,
		Earlier:     -1,
		Reason:      `station "WBBB" belongs to "Chain" here, but to a local owner by the acquisitions of earlier months`,
	}
	if found := h.Contradictions(testCap); len(found) != 1 || found[0] != want {
		t.Errorf("got %#v", found)
	}
	if err := h.Validate(testFormats, testCap); !errors.Is(err, want) {
		t.Errorf("got %v", err)
	}
}

func TestAHistoryOfTheWrongShapeIsRefused(t *testing.T) {
	for name, spoil := range map[string]func(*History){
		"one snapshot":       func(h *History) { h.Snapshots = h.Snapshots[:1] },
		"a repeated month":   func(h *History) { h.Snapshots[1].Month = 0 },
		"a missing station":  func(h *History) { h.Snapshots[1].Stations = h.Snapshots[1].Stations[:2] },
		"an unknown owner":   func(h *History) { h.Snapshots[0].Stations[0].Owner = 2 },
		"an unknown format":  func(h *History) { h.Snapshots[0].Stations[0].Format = testFormats },
		"a local buyer":      func(h *History) { h.Acquisitions[0].Buyer = local },
		"an unknown station": func(h *History) { h.Acquisitions[0].Station = 3 },
	} {
		h := consistent()
		spoil(h)
		err := h.Validate(testFormats, testCap)
		if err == nil || !strings.HasPrefix(err.Error(), "a history needs") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
