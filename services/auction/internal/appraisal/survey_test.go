package appraisal_test

import (
	"slices"
	"testing"

	"github.com/mergerlab/mergerlab/services/auction/internal/appraisal"
)

func TestAGroupTakesItsAffiliationsWithinItsRanks(t *testing.T) {
	affiliations := []string{"ABC", "ABC", "CBS", "ABC", "Fox"}
	// The last station has no rank, and asking for it would panic.
	ranks := []float64{10, 11, 20, 21}
	group := appraisal.Group{Affiliations: []string{"ABC", "CBS"}, Ranks: appraisal.Ranks{First: 11, Last: 20}}
	rows := []int{0, 1, 2, 3, 4}
	if got := group.Select(rows, affiliations, func(row int) float64 { return ranks[row] }); !slices.Equal(got, []int{1, 2}) {
		t.Errorf("the members are %v", got)
	}

	everyone := appraisal.Group{Ranks: appraisal.Ranks{First: appraisal.OpenFirst, Last: appraisal.OpenLast}}
	if got := everyone.Select(rows, affiliations, nil); !slices.Equal(got, rows) {
		t.Errorf("a group without tests has the members %v", got)
	}
}

func TestARangeOfRanksCountsInABandOnlyIfItLiesWhollyWithin(t *testing.T) {
	// The bands are 1 to 25, 26 to 50, and 51 on.
	bands := appraisal.Bands([]int{50, 25})
	const none = -1
	for ranks, want := range map[appraisal.Ranks]int{
		{First: appraisal.OpenFirst, Last: 25}:                 0,
		{First: 26, Last: 50}:                                  1,
		{First: 25, Last: 50}:                                  none,
		{First: 51, Last: appraisal.OpenLast}:                  2,
		{First: appraisal.OpenFirst, Last: appraisal.OpenLast}: none,
	} {
		if got := slices.IndexFunc(bands, ranks.Within); got != want {
			t.Errorf("%+v is in band %d, want %d", ranks, got, want)
		}
	}
}
