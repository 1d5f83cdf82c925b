package terms_test

import (
	"math"
	"strings"
	"testing"

	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/numtest"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
	"github.com/mergerlab/mergerlab/services/auction/internal/terms"
)

// twoStations returns the scope of a table of two rows, with an index named wealth.
func twoStations(t *testing.T) terms.Scope {
	t.Helper()
	const stations = "population,year,change,affiliation\n1e6,2003,0,ABC\n25,2004,-3,\n"
	in := new(intake.New(t.Context()))
	table, err := in.ReadTable("stations", &commonv1.Table{Data: []byte(stations)})
	if err != nil {
		t.Fatal(err)
	}
	return terms.Scope{
		In:    in,
		Table: table,
		Has:   func(name string) bool { return name == "wealth" || table.Has(name) },
		Find: func(name string) *terms.Variable {
			if name == "wealth" {
				return &terms.Variable{Scores: []float64{1, -1}, Joined: []int{1, 0}}
			}
			if column := table.Find(name); column != nil {
				return &terms.Variable{Column: column}
			}
			return nil
		},
	}
}

// The wanted values are worked out from the table in twoStations.
func TestATermMixesColumnsDummiesAndIndices(t *testing.T) {
	for written, want := range map[string][2]float64{
		"population * wealth":        {-1e6, 25},
		"affiliation=ABC|CBS * year": {2003, 0},
		"year>=2004":                 {0, 1},
		"category(year) * change":    {0, -3},
	} {
		scope := twoStations(t)
		read := scope.Read("terms", []string{"constant", written})
		if err := scope.In.Faults.Err(); err != nil || len(read) != 1 {
			t.Fatalf("%s gave %d terms: %v", written, len(read), err)
		}
		for row := range want {
			numtest.Near(t, written, scope.Value(read[0], row), want[row], 0)
		}
	}
}

func TestABadTermIsRefusedUnderItsField(t *testing.T) {
	for written, want := range map[string]string{
		"affiliation=ABC|": "terms[0]: it has an empty part",
		"category(wealth)": "terms[0]: it takes the levels of what is an index",
		"log(people)":      `terms[0]: the table stations has no column "people"`,
	} {
		scope := twoStations(t)
		scope.Read("terms", []string{written})
		if err := scope.In.Faults.Err(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", written, err, want)
		}
	}
}

// A term is either refused or has a finite value in every row.
func FuzzTerms(f *testing.F) {
	for _, term := range []string{
		"log(population)^2 * wealth", "levels(year)*constant", "affiliation=ABC|CBS * year^-0.5", "log(change)", "change^-1", "log(", "=|",
	} {
		f.Add(term)
	}
	f.Fuzz(func(t *testing.T, written string) {
		scope := twoStations(t)
		for _, term := range scope.Read("terms", []string{written}) {
			for row := range scope.Table.Rows() {
				x := scope.Value(term, row)
				if scope.In.Faults.Err() != nil {
					return
				}
				if math.IsNaN(x) || math.IsInf(x, 0) {
					t.Errorf("%q is %g in row %d", written, x, row)
				}
			}
		}
	})
}
