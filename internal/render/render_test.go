package render

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mergerlab/mergerlab/internal/scenario"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
	dynamicmergerv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	platformv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
)

func TestEveryResponseIsTablesOfFlatRowsWithWarnings(t *testing.T) {
	methods := scenario.Methods()
	if len(methods) == 0 {
		t.Fatal("no methods are linked in")
	}
	for name, method := range methods {
		if method.Output().Fields().ByName("warnings") == nil {
			t.Errorf("%s has no warnings", name)
		}
		for _, table := range tablesOf(method.NewResponse().ProtoReflect()) {
			for _, column := range table.columns {
				if column.IsList() || column.Message() != nil || column.Enum() != nil {
					t.Errorf("%s is not a text, a number or a truth value", column.FullName())
				}
			}
		}
	}
}

func TestTextShowsTheColumnsThatMatter(t *testing.T) {
	got := Text(&platformv1.SimulateMergerResponse{
		Products: []*platformv1.ProductEffect{
			{Product: "新聞", Price: 1234567.8, PriceChange: new(0.58308), Quantity: 0.25, Share: 0.1, Converged: true},
			{Product: "a\x1b[2J", Price: 9.18, Quantity: 3e-9, Withdrawn: true, Converged: true},
		},
		Warnings: []*commonv1.Warning{{Code: "CODE", Message: "Take care."}},
	})
	const want = `Products
  product       price  price_change  quantity  withdrawn
  --------  ---------  ------------  --------  ---------
  新聞      1,234,568       +58.31%    0.2500  no
  a\x1b[2J       9.18                 3.0e-09  yes

Warnings
  CODE: Take care.
`
	if got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
	long := Text(&platformv1.SimulateMergerResponse{Products: slices.Repeat([]*platformv1.ProductEffect{{}}, shownRows+5)})
	if !strings.Contains(long, "and 5 more rows") {
		t.Errorf("got\n%s", long)
	}
}

func TestAResponsesOwnValuesAndGrids(t *testing.T) {
	r := &dynamicmergerv1.SolveCapitalGameResponse{
		Converged: true, Residual: 2e-9, Iterations: 7,
		States: []*dynamicmergerv1.CapitalStateResult{{Value: 4.578}, {RivalCapital: 1, Value: 2}, {Capital: 1, Value: 18.356}, {Capital: 11, Value: 1}},
	}
	const want = `Summary
  converged  residual  iterations  multiple_equilibria
  ---------  --------  ----------  -------------------
  yes         2.0e-09           7  no

Value, by capital (down) and rival capital (across), up to 10
         0     1
  -  -----  ----
  0   4.58  2.00
  1  18.36  0.00
`
	if got := Text(r); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
	if r.Starts = []*dynamicmergerv1.CapitalStart{{Converged: false}}; !Converged(r) {
		t.Error("a row overrules the response's own flag")
	}
	if r.Converged, r.Starts = false, nil; Converged(r) {
		t.Error("the response's own flag is ignored")
	}
}

func TestCSVKeepsDigitsAndDisarmsFormulas(t *testing.T) {
	dir := t.TempDir()
	err := Save(dir, &platformv1.SimulateMergerResponse{Welfare: []*platformv1.WelfareEffect{
		{Market: "=SUM(A1)", Side: "a,\"b\"", Surplus: new(-0.30000000000000004)},
		{Market: "-1", Side: " @x"},
	}})
	if err != nil {
		t.Fatal(err)
	}
	data, err := os.ReadFile(filepath.Join(dir, "welfare.csv"))
	if err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(strings.NewReader(string(data))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for k, want := range [][]string{{"market", "side", "surplus"}, {"'=SUM(A1)", "a,\"b\"", "-0.30000000000000004"}, {"-1", "' @x", ""}} {
		if !slices.Equal(rows[k][:3], want) {
			t.Errorf("row %d is %q, want %q", k, rows[k][:3], want)
		}
	}
}

func TestJSONPrintsZerosAndLeavesOutWhatIsUndefined(t *testing.T) {
	got, err := JSON(&platformv1.EquilibriumFirm{Firm: "a", Profit: new(0.0)}, "")
	if want := `{"market":"","firm":"a","profit":0,"is_maximum":false}` + "\n"; err != nil || string(got) != want {
		t.Errorf("got %s, %v", got, err)
	}
}
