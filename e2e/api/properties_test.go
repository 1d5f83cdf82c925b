package api

import (
	"cmp"
	"fmt"
	"maps"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/calltest"
	"github.com/mergerlab/mergerlab/internal/number"
	"github.com/mergerlab/mergerlab/internal/scenario"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
)

// incidental is true for the fields that say how a solver got to its result, repeat its input, number a row or an
// outcome, or give one of the many plans of channels that fit.
func incidental(name string) bool {
	return among("iterations", "residual", "evaluations", "gradient", "message", "agents")(name) || slices.Contains([]string{"row", "outcome", "channel"}, name)
}

// sorted puts the rows of each of a response's tables in the order of their texts and whole numbers.
func sorted(v any) any {
	key := func(row any) (k string) {
		f, _ := row.(fields)
		for _, name := range slices.Sorted(maps.Keys(f)) {
			if x, isNumber := f[name].(float64); incidental(name) {
				continue
			} else if s, isText := f[name].(string); isText {
				k = s + " " + k
			} else if isNumber {
				k += fmt.Sprintf(" %+.3e", x)
			}
		}
		return k
	}
	switch v := v.(type) {
	case []any:
		slices.SortStableFunc(v, func(a, b any) int { return cmp.Compare(key(a), key(b)) })
		for _, row := range v {
			sorted(row)
		}
	case fields:
		for _, part := range v {
			sorted(part)
		}
	}
	return v
}

func asCSV(change func(g grid) grid) func(testing.TB, grid) *commonv1.Table {
	return func(_ testing.TB, g grid) *commonv1.Table { return &commonv1.Table{Data: change(g).text(',', false)} }
}

func TestResultsDoNotDependOnTheOrderOfRows(t *testing.T) {
	for _, example := range scenario.Examples() {
		t.Run(example.Name, func(t *testing.T) {
			if example.Name == "radio-estimation" {
				calltest.Long(t)
			}
			s, random := load(t, example.Name), rand.New(rand.NewPCG(1, 2))
			if rewrite(t, s, asCSV(func(g grid) grid {
				rows := g.body()
				random.Shuffle(len(rows), func(j, k int) { rows[j], rows[k] = rows[k], rows[j] })
				return g
			})) == 0 {
				return
			}
			// A list of stations in one cell follows the table too.
			inOrder := func(response fields) any {
				return sorted(mapTexts(response, func(cell string) string { return strings.Join(slices.Sorted(strings.SplitSeq(cell, "; ")), "; ") }))
			}
			if d := differ(inOrder(call(t, s)), inOrder(call(t, load(t, example.Name))), 1e-5, incidental); d != "" {
				t.Error("with its rows shuffled, the result", d)
			}
		})
	}
}

// The new names sort the other way round.
func TestResultsDoNotDependOnLabels(t *testing.T) {
	for example, labels := range map[string][]string{
		"magazines":           {"ASV", "BMK", "WAZ"},
		"coffee":              {"Alba", "Brio", "north", "beans"},
		"coffee-screens":      {"Alba", "Brio"},
		"publishing-estimate": {"Arbor", "Beacon", "Crown", "weekly"},
		"auction-clock":       {"Alder", "Harbor City"},
		"auction-withholding": {"Alder", "Birch", "Harbor City"},
		"radio-overblocking":  {"music", "talk"},
		"radio-supply":        {"Apex", "Crest", "Ashford"},
		"retail-describe":     {"Birch", "M02"}, // The first firm and market are the base of the others' dummies.
		"retail-covariates":   {"M01", "M02"},
	} {
		t.Run(example, func(t *testing.T) {
			var forth, back []string
			for k, label := range labels {
				name := fmt.Sprintf("é%d %s", 9-k, strings.ToUpper(label))
				forth, back = append(forth, label, name), append(back, name, label)
			}
			s, rename := load(t, example), strings.NewReplacer(forth...).Replace
			rewrite(t, s, asCSV(func(g grid) grid { return g.edited(func(_ int, cell string) string { return rename(cell) }) }))
			renamed := mapTexts(decoded(t, s.Request), rename)
			encode(t, renamed, s.Request)
			if proto.Equal(s.Request, load(t, example).Request) {
				t.Fatal("nothing was renamed")
			}
			got := mapTexts(call(t, s), strings.NewReplacer(back...).Replace)
			if d := differ(sorted(got), sorted(call(t, load(t, example))), 1e-5, incidental); d != "" {
				t.Error("under other names, the result", d)
			}
		})
	}
}

// column returns one field of each row of a response's table.
func column(response fields, table, name string) (values []any) {
	for _, row := range response[table].([]any) {
		values = append(values, row.(fields)[name])
	}
	return values
}

func TestResultsDoNotDependOnTheUnitOfPrice(t *testing.T) {
	for _, unit := range []float64{1e-3, 1e4} {
		times := func(x float64) string { return number.Format(x * unit) }
		over := func(x float64) string { return number.Format(x / unit) }
		for _, c := range []struct {
			example, scaled string
			sets            []string
			// money is a column of table that must scale, and ratio one that must not change.
			table, money, ratio string
		}{
			{"coffee", "price", []string{"sides[0].logit.price_coefficient=" + over(-0.35)}, "products", "price_after", "quantity_change"},
			{"coffee-screens", "price", nil, "pressure", "upp", "guppi"},
			{"magazines", "price", []string{"sides[0].logit.price_coefficient=" + over(-0.14)}, "products", "price_after", "quantity_change"},
			{"auction-clock", "value", []string{"opening_price=" + times(900)}, "stations", "payout", "frozen_by"},
		} {
			s := load(t, c.example, c.sets...)
			rewrite(t, s, asCSV(func(g grid) grid {
				return g.edited(func(k int, cell string) string {
					if x, err := strconv.ParseFloat(cell, 64); err == nil && g.hasHeader() && strings.Contains(g[0][k], c.scaled) {
						return times(x)
					}
					return cell
				})
			}))
			got, want := call(t, s), call(t, load(t, c.example))
			money := column(want, c.table, c.money)
			for k, x := range money {
				if x != nil {
					money[k] = x.(float64) * unit
				}
			}
			ratios := column(want, c.table, c.ratio)
			if !slices.ContainsFunc(ratios, isSet) || !slices.ContainsFunc(money, isSet) {
				t.Fatalf("%s has no %s or %s", c.example, c.money, c.ratio)
			}
			if d := cmp.Or(differ(column(got, c.table, c.money), money, 1e-6, incidental), differ(column(got, c.table, c.ratio), ratios, 1e-6, incidental)); d != "" {
				t.Errorf("%s with money times %g: row %s", c.example, unit, d)
			}
		}
	}
}

func isSet(v any) bool { return v != nil }

func TestAMergerOfNoFirmsChangesNothing(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 20 {
		table := "product,firm,nest,price,quantity\n"
		for j := range 2 + random.IntN(8) {
			table += fmt.Sprintf("%d,%d,%d,%g,%g\n", j, random.IntN(4), random.IntN(2), 5+5*random.Float64(), 1+100*random.Float64())
		}
		logit := fmt.Sprintf("sides[0]={market_size: 2000, logit: {price_coefficient: %g, nesting_parameter: %g}}", -0.5-random.Float64(), 0.8*random.Float64())
		for _, s := range []*scenario.Scenario{calltest.Load(t, "coffee", table, logit, "mergers=", "efficiencies="), load(t, "magazines", "mergers=")} {
			r := call(t, s)
			for _, name := range []string{"price", "quantity"} {
				if d := differ(column(r, "products", name+"_after"), column(r, "products", name), 1e-9, incidental); d != "" || column(r, "products", name)[0] == nil {
					t.Errorf("%s%s in\n%s", name, d, table)
				}
			}
		}
	}
}

// Each instance has stations at random in a square, which interfere if they are near.
func TestATighterTargetNeverMakesAnInfeasibleSetFeasible(t *testing.T) {
	random, flips := rand.New(rand.NewPCG(5, 6)), 0
	for range 12 {
		stations, domains, interference := "station\n", "", ""
		var places []complex128
		for s := range 25 + random.IntN(20) {
			stations, places = stations+fmt.Sprintln(s), append(places, complex(random.Float64(), random.Float64()))
			domains += fmt.Sprint("DOMAIN,", s)
			for channel := 14; channel <= 36; channel++ {
				if random.IntN(5) > 0 {
					domains += fmt.Sprint(",", channel)
				}
			}
			domains += "\n"
			for other, place := range places[:s] {
				if cmplx.Abs(place-places[s]) < 0.75 {
					interference += fmt.Sprintf("CO,14,36,%d,%d\n", s, other)
				}
			}
		}
		var verdicts []any
		for _, target := range []int{84, 108, 114, 126} {
			verdicts = append(verdicts, call(t, load(t, "auction-feasibility", fmt.Sprintf("constraints={clearing_target_mhz: %d}", target), "solver.check_seconds=0.2",
				calltest.File(t, "stations", stations), calltest.File(t, "constraints.domains", domains), calltest.File(t, "constraints.interference", interference)))["verdict"])
		}
		if k := slices.Index(verdicts, "infeasible"); k >= 0 && slices.Contains(verdicts[k:], "feasible") {
			t.Errorf("from 84 to 126 MHz: %v", verdicts)
		} else if k > 0 {
			flips++
		}
	}
	if flips < 3 {
		t.Errorf("only %d instances turn infeasible, which tests too little", flips)
	}
}
