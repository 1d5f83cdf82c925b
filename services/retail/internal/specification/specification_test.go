package specification_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/mergerlab/mergerlab/services/retail/internal/specification"
	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/services/retail/panel"
	"github.com/mergerlab/mergerlab/services/retail/term"
)

// The expected values here are written out from each function's definition.

func requireTerms(t *testing.T, terms []term.Term, want string) {
	t.Helper()
	var names []string
	for _, product := range terms {
		names = append(names, product.Name([]string{"south"}))
	}
	if got := strings.Join(names, " "); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestOnlyAFirmWithRivalsHasTermsInThem(t *testing.T) {
	requireTerms(t, specification.LinearIndex(1, 1), "own_stores south")
	requireTerms(t, specification.LinearIndex(2, 1), "own_stores rival_stores south")

	payoff := []term.Term{term.Of(term.Stores, term.Rivals), term.Of(term.Stores)}
	requireTerms(t, specification.PossibleTerms(payoff, 1), "stores")
	requireTerms(t, specification.PossibleTerms(payoff, 2), "stores*rivals stores")
}

func TestASieveAddsOnlyWhatIsNew(t *testing.T) {
	index := []term.Term{term.Of(term.OwnStores, term.OwnStores)}
	sieve := specification.Sieve(2, []panel.Variation{{Binary: true}}, 2, index)
	requireTerms(t, sieve, "own_stores*rival_stores own_stores*south rival_stores^2 rival_stores*south")
}

func TestCovariatesThatShiftNoCostsAreTheOthers(t *testing.T) {
	if got := specification.OtherCovariates(4, []int{2, 0}); !slices.Equal(got, []int{1, 3}) {
		t.Error(got)
	}
}

func TestActionsAndReferencesComeFromAllRegimes(t *testing.T) {
	var rows []panel.Row
	for firm, stores := range map[string][]float64{"a": {1, 1, 1}, "b": {1, 1, 6}, "c": {3, 1}, "d": {0, 1, 1}} {
		for period, n := range stores {
			rows = append(rows, panel.Row{Market: "m", Firm: firm, Period: period, Stores: n})
		}
	}
	data, err := panel.New(rows, nil)
	if err != nil {
		t.Fatal(err)
	}
	regimes := []*panel.Panel{data.Within(panel.Before(2)), data.Within(panel.From(2))}

	if got := specification.ObservedChanges(regimes); !slices.Equal(got, []int{-2, 0, 1, 5}) {
		t.Error(got)
	}
	// Firm c is not observed in the second regime.
	if got := specification.ReferenceFirms(regimes, nil); !slices.Equal(got, []string{"a", "b", "d"}) {
		t.Error(got)
	}
	if got := specification.ReferenceFirms(regimes, &model.Merger{Firms: []string{"a", "b"}}); !slices.Equal(got, []string{"d"}) {
		t.Error(got)
	}
}
