package auction_test

import (
	"encoding/csv"
	"flag"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/calltest"
	"github.com/mergerlab/mergerlab/internal/render"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/auction/v1"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
)

var (
	study      = flag.Int("study", 0, "recover station values from this many samples of the paper's size, which take some 1.5 s each")
	unanswered = flag.Float64("unanswered", 0, "the part of the stations that the study's surveys miss")
)

func values(t testing.TB, sets ...string) *pb.EstimateStationValuesResponse {
	t.Helper()
	return calltest.Call[*pb.EstimateStationValuesResponse](t, local, "station-values", append([]string{"counterfactual=", "cash_flow.start_count=1"}, sets...)...)
}

func TestCashFlowsAndMultiplesAreRecoveredWithinTheirIntervals(t *testing.T) {
	calltest.Long(t)
	var r calltest.Recovery
	for seed := range uint64(max(*study, 12)) {
		in, first := smallIndustry(t, seed), 2009
		if *study > 0 {
			in, first = wholeIndustry(t, seed, *unanswered), 2003
		}
		fit := values(t, append(in.sets(t), fmt.Sprint("seed=", seed))...)
		if !fit.GetConverged() {
			t.Error(fit.GetSearches())
		}
		for _, c := range fit.GetCoefficients() {
			name := c.GetEquation() + " " + c.GetTerm()
			want, known := trueCoefficients[name]
			if year, err := strconv.Atoi(strings.TrimPrefix(c.GetTerm(), "levels(year): ")); err == nil {
				want = 0.02 * float64(year-first)
			} else if !known {
				want = 0.35 + 0.02*float64(first-2003)
			}
			r.Add(name, c.GetEstimate(), c.GetStandardError(), want)
		}
	}
	r.Require(t, 0.87)
}

// edited returns the override for one of the example's tables, after some replacements.
func edited(t testing.TB, field, name string, pairs ...string) string {
	return file(t, field, strings.NewReplacer(pairs...).Replace(calltest.Example(t, "tv-"+name+".csv")))
}

func TestValuesFollowFromTheirPartsAndGoIntoBothAuctions(t *testing.T) {
	r := calltest.Call[*pb.EstimateStationValuesResponse](t, local, "station-values", "cash_flow.start_count=2")
	dir, sources := t.TempDir(), map[string]int{}
	for _, s := range r.GetStations() {
		sources[s.GetRevenueSource()]++
		near(t, "cash flow", s.GetCashFlow(), s.GetRetainedShare()*s.GetRevenue()+s.GetOtherRevenue()-s.GetFixedCost(), 1e-6)
		near(t, "value", s.GetValue(), max(s.GetStickValue(), s.GetCashFlow()*s.GetCashFlowMultiple()), 1e-6)
	}
	c := r.GetCoefficients()
	near(t, "station 101's stick value", r.GetStations()[0].GetStickValue(), 6*2431000*math.Exp(c[len(c)-2].GetEstimate()+c[len(c)-1].GetEstimate()*math.Log(2431000)), 1e-3)
	if err := render.Save(dir, r); err != nil || len(sources) != 3 {
		t.Fatal(err, sources)
	}
	draws := "value_draws.path=" + dir + "/value_draws.csv"
	if again := findEquilibria(t, "random_values=", draws); !proto.Equal(again.GetDraws()[2], r.GetAuctions()[2]) {
		t.Error(again.GetDraws()[2], r.GetAuctions()[2])
	}
	near(t, "a draw's truthful payout", runAuction(t, draws, "draw=3", "focal_market=Harbor City", "bids=").GetFocalPayout(), r.GetAuctions()[2].GetTruthfulPayout(), 1e-6)
}

func TestDrawsHaveTheEstimatedSpreadAndFollowTheirSeed(t *testing.T) {
	calltest.Long(t)
	r := values(t, "draw_count=400")
	k := slices.IndexFunc(r.GetStations(), func(s *pb.StationValue) bool { return s.GetValue() > 5*s.GetStickValue() && s.GetCashFlow() > 5e6 })
	sigma := r.GetCoefficients()[slices.IndexFunc(r.GetCoefficients(), func(c *pb.ValuationCoefficient) bool { return c.GetEquation() == "sigma" })].GetEstimate()
	drawn, s, squares := r.GetValueDraws().GetColumns()[2].GetNumbers(), r.GetStations()[k], 0.0
	for n := k; n < len(drawn); n += len(r.GetStations()) {
		squares += math.Pow((drawn[n]-s.GetValue())/(sigma*s.GetCashFlowMultiple()), 2) / 400
	}
	near(t, "the variance of ε", squares, 1, 0.2)
	if fewer := values(t, "draw_count=2").GetValueDraws().GetColumns()[2].GetNumbers(); !slices.Equal(fewer, drawn[:len(fewer)]) || !(math.Abs(values(t, "seed=1").GetValueDraws().GetColumns()[2].GetNumbers()[k]-drawn[k]) > 0) {
		t.Error("the draws do not follow the seed alone")
	}
}

func TestSatellitesDealsAndLaterYears(t *testing.T) {
	stations := strings.ReplaceAll(calltest.Example(t, "tv-stations.csv"), "\n", ",\n")
	stations = strings.Replace(stations, ",\n", ",dark\n", 1) + "A,2015,12,M9,ABC,,0,300000,3000000,\nB,2015,12,M9,ABC,A,0,100000,1000000,\nC,2015,12,M9,CW,,0,100000,,yes\n"
	sales := "station,year,price,deal\nA,2015,40000000,d\nB,2015,40000000,d\nC,2015,600000,\n101,2012,1e12,\n102,2012,500000,\n103,2012,500000,\n"
	r := values(t, file(t, "stations", stations), file(t, "multiples.sales", sales), "cash_flow.retained_share_terms=levels(year)",
		"multiples.cash_flow_terms=", "multiples.stick_terms=", "multiples.least_cash_flow_price=1e6", "multiples.major_affiliations=CBS")
	a, b, c := r.GetStations()[0], r.GetStations()[1], r.GetStations()[2]
	near(t, "the primary's revenue", a.GetRevenue(), 3e6, 1e-6)
	near(t, "the satellite's", b.GetRevenue(), 1e6, 1e-6)
	near(t, "the mean multiple", a.GetCashFlowMultiple(), math.Sqrt(3e7/a.GetCashFlow()*1e7/b.GetCashFlow()), 1e-9)
	// Station 102 is with CBS, and 103 serves 2,281,000 people.
	near(t, "the dark station's value", c.GetValue(), 6e5*math.Sqrt(1*500000/(6*2281000.0)), 1e-6)
	near(t, "the share, as in 2012", a.GetRetainedShare(), r.GetCoefficients()[0].GetEstimate()+r.GetCoefficients()[3].GetEstimate(), 1e-12)
	calltest.RequireWarnings(t, r, "LEVEL_NOT_ESTIMATED", "SALES_LEFT_OUT")
}

func TestDoubtfulValuationInputIsWarnedOf(t *testing.T) {
	calltest.Long(t)
	inThousands := func(field, name, column string) string {
		rows, _ := csv.NewReader(strings.NewReader(calltest.Example(t, name))).ReadAll()
		table := strings.Join(rows[0], ",") + "\n"
		for _, row := range rows[1:] {
			row[slices.Index(rows[0], column)] += "e-3"
			table += strings.Join(row, ",") + "\n"
		}
		return file(t, field, table)
	}
	for want, set := range map[string]string{
		"UNITS_LOOK_WRONG: Check":        inThousands("multiples.sales", "tv-sales.csv", "price"),
		`UNKNOWN_VALUE.*"FOX"`:           "multiples.cash_flow_terms=affiliation=ABC|CBS|NBC|FOX",
		`UNKNOWN_VALUE.*"Fix"`:           "multiples.major_affiliations=ABC|Fix",
		`NOT_IDENTIFIED.*levels\(year\)`: "cash_flow.retained_share_terms=[trend, levels(year)]",
	} {
		var warnings string
		for _, w := range values(t, set, "cash_flow.simulation_count=10").GetWarnings() {
			warnings += w.GetCode() + ": " + w.GetMessage() + "\n"
		}
		if !regexp.MustCompile(want).MatchString(warnings) {
			t.Errorf("no %s in %s", want, warnings)
		}
	}
	calltest.RequireWarnings(t, findEquilibria(t, "random_values=", file(t, "value_draws", "draw,station,value\n1,101,7790\n")), "VALUES_NOT_DRAWN", "UNITS_LOOK_WRONG")
	_, err := calltest.Try(t.Context(), t, local, "station-values", file(t, "multiples.sales", "station,year,price\n101,2012,5e7\n101,2012,5e7\n"))
	if !strings.Contains(fmt.Sprint(err), "has the same station, year and price") {
		t.Error(err)
	}
}

func TestValuesDoNotDependOnTheOrderOfRows(t *testing.T) {
	calltest.Long(t)
	var sets []string
	for field, name := range map[string]string{"stations": "stations", "cash_flow.moments": "moments", "multiples.sales": "sales"} {
		lines := strings.Split(strings.TrimSpace(calltest.Example(t, "tv-"+name+".csv")), "\n")
		slices.Reverse(lines[1:])
		sets = append(sets, file(t, field, strings.Join(lines, "\n")))
	}
	want, got := values(t), values(t, sets...)
	if want.Moments, got.Moments = nil, nil; !proto.Equal(got, want) {
		t.Error("they do")
	}
}

func TestATermThatAddsNothingHasNoEstimate(t *testing.T) {
	calltest.Long(t)
	r := values(t, "cash_flow.retained_share_terms=[levels(year), trend]")
	if c := r.GetCoefficients()[4]; c.GetTerm() != "trend" || c.Estimate != nil || !calltest.Warns(r, "NOT_IDENTIFIED") {
		t.Error(c)
	}
	// Without their own moments, the two constants move cash flow alike.
	r = values(t, edited(t, "cash_flow.moments", "moments", "other_revenue_mean", "a", "fixed_cost_mean", "b"), "cash_flow.other_revenue_terms=", "cash_flow.fixed_cost_terms=")
	for _, c := range r.GetCoefficients() {
		if (c.Estimate == nil) != (c.GetEquation() == "other_revenue" || c.GetEquation() == "fixed_cost") {
			t.Error(c)
		}
	}
	calltest.RequireWarnings(t, r, "MOMENTS_MISSING", "NO_EFFECT")
}

func TestBadValuationInputNamesItsRow(t *testing.T) {
	moments := func(rows string) string {
		return file(t, "cash_flow.moments", "year,affiliations,first_rank,last_rank,cash_flow_q1,cash_flow_median\n2012,,,,1,2\n"+rows)
	}
	for set, want := range map[string]string{
		moments("2012,CW,300,400,1,2\n"):                              `row 2 (line 3 of "mine.csv"), column "year": the group has no stations: none of the 440 that are surveyed in 2012 has the affiliation "CW" and a market rank of 300 to 400`,
		moments("1999,,,,1,2\n"):                                      "the group has no stations: the table stations has none that is surveyed in 1999",
		moments("2012,,,,3,4\n"):                                      "row 1 (line 2 of \"mine.csv\") has the same year, affiliations and ranks",
		moments("2011,,,,3,2\n"):                                      `column "cash_flow_median": it is 2, below the lower quartile of 3`,
		file(t, "cash_flow.moments", "year,cash_flow_mean\n2012,1\n"): "means alone do not measure its spread",
		edited(t, "stations", "stations", "102,2009", "101,2009"):     `row 2 (line 3 of "mine.csv"), column "station": station "101" is in row 1`,
		edited(t, "stations", "stations", "101,2009,6,Harbor City,ABC,", "101,2009,6,M6,ABC,7"): `there is no station "7" in 2009`,
		edited(t, "stations", "stations", "101,2009,6,Harbor City", "101,2009,6,Harbour"):       `the table markets has no row for "Harbour"`,
		edited(t, "stations", "stations", "2431000", "0"):                                       `row 1 (line 2 of "mine.csv"): log(0), from "population", has no finite value`,
		file(t, "multiples.sales", "station,year,price\n101,1999,5\n"):                          `the table stations has no row for "101" in 1999`,
		file(t, "multiples.sales", "station,year,price,deal\n101,2010,5,a\n102,2010,6,a\n"):     "give its whole price in every row",
		file(t, "multiples.sales", "station,year,price\n101,2010,5e7\n"):                        "there are 1 sales with the basis cash_flow, too few for 3 regressors",
		"revenue_terms=": "its revenue is missing; give revenue_terms",
		"cash_flow.fixed_cost_terms=[log(populaton)]": `cash_flow.fixed_cost_terms[0]: the table stations has no column "populaton"`,
		"indices.names=[a, b, c, d, e]":               "vary in only 4 directions",
		"indices.names=[trend]":                       `the name "trend" is empty or taken`,
		"year=2020":                                   "no row in 2020",
		"counterfactual.focal_market=Harbour":         "counterfactual.focal_market: there is no market",
	} {
		if _, err := calltest.Try(t.Context(), t, local, "station-values", set, "cash_flow.start_count=1"); status.Code(err) != codes.InvalidArgument || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// It has the paper's terms, as far as the synthetic columns allow, and five starts.
func BenchmarkStationValues(b *testing.B) {
	sets := append(wholeIndustry(b, 0, 0).sets(b), "cash_flow.start_count=5", "cash_flow.retained_share_terms=[levels(affiliation), affiliation=Fox * trend, joint_sales, levels(year), competition, wealth]",
		"cash_flow.other_revenue_terms=[levels(affiliation), log(population), log(population)^2, trend]", "cash_flow.fixed_cost_terms=[levels(affiliation), log(population), log(population)^2]")
	var r *pb.EstimateStationValuesResponse
	for b.Loop() {
		r = values(b, sets...)
	}
	if slices.ContainsFunc(r.GetSearches(), func(s *pb.CashFlowSearch) bool { return !s.GetConverged() }) {
		b.Error(r.GetSearches())
	}
	b.ReportMetric(float64(r.GetStationYearCount()), "station-years")
	b.ReportMetric(float64(len(r.GetMoments())), "moments")
}

func TestStationsAndAffiliationsThatLookAlikeGetAWarning(t *testing.T) {
	calltest.Long(t)
	stations := strings.Replace(calltest.Example(t, "tv-stations.csv"), "101,2009,6,Harbor City,ABC", "１０１,2009,6,Harbor City,abc", 1)
	r := values(t, file(t, "stations", stations), "counterfactual=", "cash_flow.start_count=1", "cash_flow.simulation_count=10")
	for _, want := range []string{`the stations "１０１" and "101"`, `the values "ABC" and "abc"`} {
		if !slices.ContainsFunc(r.GetWarnings(), func(w *commonv1.Warning) bool { return strings.Contains(w.GetMessage(), want) }) {
			t.Errorf("no %s in %v", want, r.GetWarnings())
		}
	}
}
