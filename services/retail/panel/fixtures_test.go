package panel_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/mergerlab/mergerlab/services/retail/panel"
)

// The expected values in this package's tests follow from the rules in the package's comment, by counting.

var missing = math.NaN()

// counts returns a firm's rows in the market "m", from a period on. Each store sells 10.
func counts(firm string, first int, stores ...float64) []panel.Row {
	var rows []panel.Row
	for t, n := range stores {
		rows = append(rows, panel.Row{Market: "m", Firm: firm, Period: first + t, Stores: n, Sales: 10 * n})
	}
	return rows
}

func arrange(t *testing.T, rows []panel.Row, covariates ...string) *panel.Panel {
	t.Helper()
	p, err := panel.New(rows, covariates)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// actions lists a panel's observations, each as its firm, its period, its change in stores and its rivals' last stores.
func actions(p *panel.Panel) []string {
	var list []string
	for o := range p.Observations() {
		list = append(list, fmt.Sprintf("%s in %d: %+g against %g", p.Firms[o.Firm], o.Period, o.Change(), o.Before.Rivals))
	}
	return list
}

func requireActions(t *testing.T, p *panel.Panel, want ...string) {
	t.Helper()
	if got := actions(p); fmt.Sprintf("%q", got) != fmt.Sprintf("%q", want) {
		t.Errorf("the actions are\n%q, want\n%q", got, want)
	}
}
