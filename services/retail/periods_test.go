package retail_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/calltest"
	"github.com/mergerlab/mergerlab/internal/numtest"
	"github.com/mergerlab/mergerlab/internal/render"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/retail/v1"
)

// The example's synthetic panel runs from 1988 to 2020, with a merger in 2006.
const firstYear, mergerYear, lastYear = 1988, 2006, 2020

// style writes one of the example's years as another kind of period.
type style func(year int) string

// asQuarters makes 1988 the first quarter of 2015.
func asQuarters(format string) style {
	return func(year int) string { return fmt.Sprintf(format, 2015+(year-firstYear)/4, 1+(year-firstYear)%4) }
}

// monthEnd returns the end of a year's period, if periods are some months long and the first starts in 1988.
func monthEnd(year, months int) time.Time {
	return time.Date(firstYear, time.Month(1+months*(1+year-firstYear)), 0, 0, 0, 0, 0, time.UTC)
}

func asMonthEnds(months int, layout string) style {
	return func(year int) string { return monthEnd(year, months).Format(layout) }
}

var styles = map[string]style{
	"2019Q1":       asQuarters("%dQ%d"),
	"Q1 2019":      asQuarters("Q%[2]d %[1]d"),
	"20191":        asQuarters("%d%d"),
	"2019.1":       asQuarters("%d.%d"),
	"201901":       asMonthEnds(1, "200601"),
	"Jan-19":       asMonthEnds(1, "Jan-06"),
	"month-ends":   asMonthEnds(1, time.DateOnly),
	"quarter-ends": asMonthEnds(3, "02/01/2006"),
	"20191231":     asMonthEnds(12, "20060102"),
	"FY2019":       func(year int) string { return fmt.Sprint("FY", year) },
	"2019/20":      func(year int) string { return fmt.Sprintf("%d/%02d", year, (year+1)%100) },
	"weeks": func(year int) string {
		return time.Date(2019, 9, 7+7*(year-firstYear), 0, 0, 0, 0, time.UTC).Format(time.DateOnly)
	},
	"Excel": func(year int) string {
		return fmt.Sprint(monthEnd(year, 1).Sub(time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)).Hours() / 24)
	},
}

// restyled returns the override for the example's panel in a style, without the rows of some years.
func restyled(t testing.TB, write style, without ...int) string {
	t.Helper()
	return edited(t, func(row []string, year int) []string {
		if slices.Contains(without, year) {
			return nil
		}
		row[period] = write(year)
		return row
	})
}

func TestEveryStyleOfPeriodGivesTheRegressionsOfPlainYears(t *testing.T) {
	describe := func(write style) *pb.DescribeExpansionResponse {
		return call[*pb.DescribeExpansionResponse](t, "retail-describe", restyled(t, write, 1995),
			"merger.period="+write(mergerYear), "break_period="+write(2010), fmt.Sprintf("excluded_periods={first: %s, last: %s}", write(2004), write(2005)))
	}
	want := describe(func(year int) string { return fmt.Sprint(year) })
	for name, write := range styles {
		got := describe(write)
		if len(got.GetRegressions()) != len(want.GetRegressions()) || len(got.GetBreaks()) != len(want.GetBreaks()) {
			t.Fatalf("%s: %v", name, got)
		}
		for k, g := range want.GetRegressions() {
			numtest.Near(t, name+": the observations", float64(got.GetRegressions()[k].GetObservations()), float64(g.GetObservations()), 0)
			numtest.Near(t, name+": a slope", got.GetRegressions()[k].GetSlope(), g.GetSlope(), 1e-9)
		}
		for k, b := range want.GetBreaks() {
			numtest.Near(t, name+": Chow's F", got.GetBreaks()[k].GetChowStatistic(), b.GetChowStatistic(), 1e-7)
		}
		// The one true gap is named as the user would name it.
		k := slices.IndexFunc(got.GetWarnings(), func(w *commonv1.Warning) bool { return w.GetCode() == "GAPS" })
		if k < 0 || !strings.Contains(got.GetWarnings()[k].GetMessage(), `"M01" in `+write(1995)+",") {
			t.Errorf("%s: %v", name, got.GetWarnings())
		}
	}
}

// fitPolicy returns the override for a model of the policy alone, saved as --out saves it.
func fitPolicy(t *testing.T, write style, sets ...string) (saved string, model *pb.Model) {
	t.Helper()
	sets = append(sets, restyled(t, write), "last_stage=policy", "revenue=", "costs=", "excluded_periods=", "merger.period="+write(mergerYear))
	model = call[*pb.EstimateModelResponse](t, "retail-estimate", append([]string{"efficiency=", "fixed="}, sets...)...).GetModel()
	data, err := render.Export(model)
	if err != nil {
		t.Fatal(err)
	}
	return file(t, "model", string(data)), model
}

func TestASavedModelGoesOnLabellingPastItsData(t *testing.T) {
	forecast := func(write style) (*pb.SimulateCounterfactualsResponse, string) {
		saved, _ := fitPolicy(t, write)
		return call[*pb.SimulateCounterfactualsResponse](t, "retail-counterfactuals", saved, "path_count=4", "start_period="+write(lastYear),
			"merger={firms: [Aster, Birch], period: "+write(lastYear+4)+"}", "report_period="+write(lastYear+6)), saved
	}
	want, _ := forecast(func(year int) string { return fmt.Sprint(year) })
	for _, name := range []string{"2019Q1", "201901", "quarter-ends", "weeks"} {
		write := styles[name]
		got, saved := forecast(write)
		if got.GetStartPeriodLabel() != write(lastYear) || len(got.GetPaths()) != len(want.GetPaths()) {
			t.Fatalf("%s: %d rows from %s", name, len(got.GetPaths()), got.GetStartPeriodLabel())
		}
		for k, p := range want.GetPaths() {
			own := got.GetPaths()[k]
			if own.GetPeriodLabel() != write(int(p.GetPeriod())) || own.GetStores() != p.GetStores() {
				t.Fatalf("%s: got %v, want %v", name, own, p)
			}
			if name == "201901" && fmt.Sprint(own.GetPeriod()) != own.GetPeriodLabel() {
				t.Fatalf("the period is %d, and its label %s", own.GetPeriod(), own.GetPeriodLabel())
			}
		}
		if shown := render.Text(got); !strings.Contains(shown, write(lastYear+6)) || strings.Contains(shown, "label") {
			t.Errorf("%s:\n%s", name, shown)
		}

		// A simulated panel has the same labels, so it reads back without gaps.
		simulated := call[*pb.SimulatePanelResponse](t, "retail-panel", saved, "period_count=20", "start_period="+write(lastYear)).GetPanel()
		again := send[*pb.DescribeExpansionResponse](t, "DescribeExpansion", &pb.DescribeExpansionRequest{Panel: simulated})
		data, err := render.Export(simulated)
		if err != nil || !strings.Contains(string(data), ","+write(lastYear+20)+",") || calltest.Warns(again, "GAPS") {
			t.Errorf("%s: %v, %v", name, err, again.GetWarnings())
		}
	}
}

func TestOnlyAModelWithACalendarNeedsTheSecondFormat(t *testing.T) {
	_, plain := fitPolicy(t, func(year int) string { return fmt.Sprint(year) })
	data, err := render.Export(plain)
	if err != nil || plain.GetFormatVersion() != 1 || strings.Contains(string(data), "label") || strings.Contains(string(data), "calendar") {
		t.Errorf("a model of plain years has version %d, or fields that the first format lacks: %v", plain.GetFormatVersion(), err)
	}
	_, coded := fitPolicy(t, styles["201901"], "bootstrap.replication_count=2", "keep_replicates=true")
	if coded.GetFormatVersion() != 2 || coded.GetMerger().GetPeriod() != 198907 || coded.GetReplicates()[1].GetSnapshots()[1].GetPeriod() != 199009 {
		t.Errorf("version %d, with the merger %v", coded.GetFormatVersion(), coded.GetMerger())
	}
	send[*pb.SimulateCounterfactualsResponse](t, "SimulateCounterfactuals", &pb.SimulateCounterfactualsRequest{Model: coded, PathCount: new(int32(2))})
}

func TestEfficiencyIsLabelled(t *testing.T) {
	write := styles["2019Q1"]
	r := call[*pb.EstimatePolicyResponse](t, "retail-policy", restyled(t, write), "excluded_periods={first: "+write(1996)+"}", "efficiency={market_effects: none, start_count: 1}")
	for k, p := range r.GetEfficiency()[:7] {
		if want := write(firstYear + 1 + k); p.GetPeriodLabel() != want {
			t.Errorf("got %v, want %s", p, want)
		}
	}
}

// handWritten returns the override for the example's model with other periods for its snapshot and its merger.
func handWritten(t *testing.T, start, merger, more string) string {
	t.Helper()
	periods := strings.NewReplacer("period: 1988", "period: "+start, "period: 2006", "period: "+merger)
	return file(t, "model", periods.Replace(calltest.Example(t, "retail-model.yaml"))+more)
}

func TestAModelWrittenByHandMayLabelItsPeriods(t *testing.T) {
	// The default report is five periods after the merger.
	for want, model := range map[string]string{
		"2022Q1":     handWritten(t, "2019Q4", "2020Q4", ""),
		"202105":     handWritten(t, "201912", "202012", "calendar: {layout: '{year}{month:2}'}"),
		"202017":     handWritten(t, "201912", "202012", ""),
		"2022-03-31": handWritten(t, "2019-12-31", "2020-12-31", "calendar: {layout: '{year}-{month:2}-{day:2}', step: 3, day_of_month: 31}"),
	} {
		r := call[*pb.SimulateCounterfactualsResponse](t, "retail-counterfactuals", model, "path_count=2")
		if r.GetReportPeriodLabel() != want {
			t.Errorf("got %s, want %s", r.GetReportPeriodLabel(), want)
		}
	}
}

// testdata/model-2.json was fitted to a synthetic panel of quarter-ends and saved in format 2. It must never be edited.
func TestAModelOfTheSecondFormatOpens(t *testing.T) {
	data, err := os.ReadFile("testdata/model-2.json")
	if err != nil {
		t.Fatal(err)
	}
	r := call[*pb.SimulateCounterfactualsResponse](t, "retail-counterfactuals", file(t, "model", string(data)), "path_count=2")
	if r.GetStartPeriodLabel() != "2019-06-30" || r.GetReportPeriodLabel() != "2020-12-31" {
		t.Errorf("from %s to %s", r.GetStartPeriodLabel(), r.GetReportPeriodLabel())
	}
}

func TestAStataColumnOfQuartersIsNamedByCountOrByLabel(t *testing.T) {
	// testdata/quarters.dta is a synthetic panel from 2018q1 to 2020q4, written by pandas. Its column quarter has the
	// format %tq, in which 2019q3 is 238, and its column wave has the codes 1 to 12 with the labels "wave A" to "wave L".
	path, err := filepath.Abs("testdata/quarters.dta")
	if err != nil {
		t.Fatal(err)
	}
	describe := func(column, breakPeriod string) *pb.BreakTest {
		return call[*pb.DescribeExpansionResponse](t, "retail-describe", "panel.path="+path, "covariates=", "merger=", "columns.period="+column, "break_period="+breakPeriod).GetBreaks()[0]
	}
	want := describe("quarter", "238")
	for _, c := range [][2]string{{"quarter", "2019q3"}, {"wave", "7"}, {"wave", "wave G"}} {
		numtest.Near(t, fmt.Sprint("Chow's F for ", c), describe(c[0], c[1]).GetChowStatistic(), want.GetChowStatistic(), 1e-9)
	}
	if proto.Equal(describe("quarter", "2019q4"), want) {
		t.Error("the break's period does not matter")
	}
}

func TestErrorsNamePeriodsAsTheUserDoes(t *testing.T) {
	quarters := restyled(t, styles["2019Q1"])
	model := handWritten(t, "2019Q4", "2020Q4", "")
	yearEnds := edited(t, func(row []string, year int) []string {
		row[period] = fmt.Sprint(year, "-12-31")
		if row[firm] == "Aster" {
			row[period] = fmt.Sprint(year, "-06-30")
		}
		return row
	})
	for want, sets := range map[string][]string{
		"merger.period: 2030Q1 leaves no action on one side of it; the panel runs from 2015Q1 to 2023Q1": {"describe", quarters, "merger.period=2030Q1"},
		"merger.period: 2006 does not name one of the periods, which are quarters; write it like 2023Q1": {"describe", quarters},
		"in 2019Q3, before the merger":                                      {"estimate", quarters, "merger.period=2019Q4", "excluded_periods="},
		"merger.period: it is required":                                     {"describe", "merger.period="},
		`merger.period: "2006Q1" is not a period here`:                      {"estimate", "merger.period=2006Q1"},
		`excluded_periods[0].last: "soon" does not name`:                    {"policy", quarters, "excluded_periods={first: 2019Q1, last: soon}"},
		`it is 3, but its label "2019Q3" is the period with the number 238`: {"describe", quarters, "merger.period=3", "merger.period_label=2019Q3"},
		"was read as half-years, so that 1988-12-31 follows 1988-06-30":     {"describe", yearEnds},
		"2019Q4 is not simulated; the paths run from 2020Q1 to 2023Q2":      {"counterfactuals", model, "report_period=2019Q4"},
		"the paths end in 2020Q2, before the merger in 2020Q4":              {"counterfactuals", model, "period_count=2"},
		"the model has no snapshot in 2020Q1; it has [2019Q4]":              {"panel", model, "start_period=2020Q1"},
		`model.calendar: "2019-12-31" does not show by itself how long`:     {"panel", handWritten(t, "2019-12-31", "2020-12-31", "")},
		`"2019Q4" does not have the layout "{year}{month:2}"`:               {"panel", handWritten(t, "2019Q4", "2020Q4", "calendar: {layout: '{year}{month:2}'}")},
	} {
		_, err := calltest.Try(t.Context(), t, local, "retail-"+sets[0], sets[1:]...)
		if status.Code(err) != codes.InvalidArgument || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v\nwant %s", err, want)
		}
	}
}
