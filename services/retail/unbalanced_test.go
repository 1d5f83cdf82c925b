package retail_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/calltest"
	"github.com/mergerlab/mergerlab/internal/numtest"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/retail/v1"
)

func plainPolicy(t *testing.T, sets ...string) *pb.EstimatePolicyResponse {
	t.Helper()
	return call[*pb.EstimatePolicyResponse](t, "retail-policy", append([]string{"efficiency="}, sets...)...)
}

// The example has 36 markets, 4 firms and 17 years of actions before its merger.
func TestMissingRowsCostJustTheActionsThatNeedThem(t *testing.T) {
	const whole = 36 * 4 * 17
	one := func(row []string) bool { return row[market] == "M07" && row[firm] == "Aster" }
	without := func(drop func(row []string, year int) bool) string {
		return edited(t, func(row []string, year int) []string {
			if drop(row, year) {
				return nil
			}
			return row
		})
	}
	blank := func(column int) string {
		return edited(t, func(row []string, year int) []string {
			if one(row) && year == 1995 {
				row[column] = "NA"
			}
			return row
		})
	}
	for _, c := range []struct {
		panel, warning string
		lost           int32
	}{
		{without(func(_ []string, year int) bool { return year == 1995 }), "GAPS", 2 * 36 * 4},
		{without(func(row []string, year int) bool { return one(row) && year/2 == 998 }), "GAPS", 3},
		{blank(stores), "GAPS", 2},
		{blank(rent), "MISSING_COVARIATES", 1},
		{without(func(row []string, year int) bool { return one(row) && year < 2000 }), "LATE_FIRST_ROW", 12},
		{without(func(row []string, year int) bool { return one(row) && year > 2000 }), "EARLY_LAST_ROW", 5},
	} {
		r := plainPolicy(t, c.panel)
		if calltest.RequireWarnings(t, r, c.warning); r.GetObservations() != whole-c.lost || len(r.GetWarnings()) != 1 {
			t.Errorf("%s: %d observations, and %v", c.warning, r.GetObservations(), r.GetWarnings())
		}
	}
}

func TestTheOrderOfRowsDoesNotMatter(t *testing.T) {
	lines := strings.Fields(calltest.Example(t, "retail-panel.csv"))
	slices.Reverse(lines[1:])
	if !proto.Equal(plainPolicy(t, file(t, "panel", strings.Join(lines, "\n"))), plainPolicy(t)) {
		t.Error("the results differ")
	}
}

func TestAMergedFirmMayGoOnUnderItsPartiesNames(t *testing.T) {
	want := call[*pb.EstimateModelResponse](t, "retail-estimate", quick()...)
	for name, panel := range map[string]string{
		"one party's": edited(t, func(row []string, _ int) []string {
			row[firm] = strings.Replace(row[firm], "CedarDahlia", "Dahlia", 1)
			return row
		}),
		"a new one, with their rows empty": edited(t, func(row []string, year int) []string {
			if row[firm] == "CedarDahlia" {
				row[extra] = fmt.Sprintf("\n%[1]s,%[2]d,Cedar,,,,,\n%[1]s,%[2]d,Dahlia,,,,,", row[market], year)
			}
			return row
		}),
		"both": edited(t, func(row []string, _ int) []string {
			if row[firm] != "CedarDahlia" {
				return row
			}
			other, part := slices.Clone(row), min(number(row[stores]), 1)
			other[firm], other[stores], other[sales] = "Cedar", fmt.Sprint(part), fmt.Sprint(part*number(row[sales])/2)
			if row[firm], row[stores] = "Dahlia", fmt.Sprint(number(row[stores])-part); part > 0 {
				row[sales] = other[sales]
			}
			row[extra] += "\n" + strings.Join(other, ",")
			return row
		}),
	} {
		got := call[*pb.EstimateModelResponse](t, "retail-estimate", quick(panel)...)
		for _, stage := range [][2][]*pb.Parameter{{got.GetCoefficients(), want.GetCoefficients()}, {got.GetRevenue(), want.GetRevenue()}} {
			for k, p := range stage[0] {
				numtest.Near(t, name+": "+p.GetName(), p.GetEstimate(), stage[1][k].GetEstimate(), 1e-8)
			}
		}
	}
}

func TestTheExcludedYearsMayBeAbsent(t *testing.T) {
	r := call[*pb.EstimateModelResponse](t, "retail-estimate", quick(edited(t, func(row []string, year int) []string {
		if year == 2004 || year == 2005 {
			return nil
		}
		return row
	}))...)
	// The merged firm's first action has no lag, nor have its rivals'.
	if fits := r.GetPolicyFits(); fits[0].GetObservations() != 36*4*15 || fits[1].GetObservations() != 36*3*14 {
		t.Error(fits)
	}
	if start := r.GetModel().GetSnapshots()[0]; start.GetPeriod() != 2005 || len(start.GetMarkets()[0].GetChains()) != 4 {
		t.Error(start.GetPeriod(), start.GetMarkets()[0])
	}
}

func TestWhatOneFirmNeverDoesIsLeftOutOfItsPolicy(t *testing.T) {
	panel := edited(t, func(row []string, year int) []string {
		switch row[firm] {
		case "Birch":
			row[stores], row[sales] = fmt.Sprint((year+int(row[market][2]))/3-600), ""
		case "Aster":
			row[stores] = "2"
		}
		return row
	})
	r := call[*pb.EstimateModelResponse](t, "retail-estimate", quick(panel, "by_firm=true")...)
	calltest.RequireWarnings(t, r, "ACTION_UNUSED", "NO_SALES", "NOT_IDENTIFIED")
	for name, status := range map[string]string{"cutoff_1": "not_identified", "cutoff_2": "estimated", "cutoff_3": "not_identified"} {
		if p := find(t, r.GetCoefficients(), "before", name, "Birch"); p.GetStatus() != status || (p.Estimate == nil) != (status != "estimated") {
			t.Error(p)
		}
	}
	firms := r.GetModel().GetFirms()
	if !slices.Equal(firms[0].GetActions(), []int32{0}) || !slices.Equal(firms[1].GetActions(), []int32{0, 1}) || firms[1].Costs != nil || firms[2].Costs == nil {
		t.Error(firms)
	}
}

func TestFixedEffectsAbsorbCovariatesAndLoseSeparatedMarkets(t *testing.T) {
	panel := edited(t, func(row []string, year int) []string {
		if row[extra] = row[market][1:]; row[market] == "M03" {
			row[stores] = fmt.Sprint(6 * (year - 1988))
		}
		return row
	})
	r := call[*pb.EstimatePolicyResponse](t, "retail-policy", panel, "covariates=[rent, extra]", "efficiency={market_effects: fixed, common_process: true, start_count: 1}", "excluded_periods.0.first=1998")
	calltest.RequireWarnings(t, r, "MARKET_SEPARATED", "FIXED_EFFECT_BIAS")
	if p := find(t, r.GetCoefficients(), "", "extra", ""); p.Estimate != nil || p.GetReason() != "absorbed by the market effects" {
		t.Error(p)
	}
	if effects := r.GetMarketEffects(); effects[2].Estimate != nil || effects[3].Estimate == nil || r.GetObservations() != 35*4*9 {
		t.Error(effects[2:4], r.GetObservations())
	}
}

func TestAFirmThatNeverEntersStaysOutInSimulation(t *testing.T) {
	fitted := call[*pb.EstimateModelResponse](t, "retail-estimate", quick("merger=", "excluded_periods=", edited(t, func(row []string, year int) []string {
		row[stores] = fmt.Sprint(number(row[stores]) + 1)
		if row[market] < "M13" && row[firm] == "Birch" {
			row[stores], row[sales] = "0", ""
		}
		if year > 2005 {
			return nil
		}
		return row
	}))...)
	if p, q := find(t, fitted.GetCosts(), "", "entry", ""), find(t, fitted.GetCoefficients(), "", "has_stores", ""); p.Estimate != nil || q.Estimate != nil {
		t.Error(p, q)
	}
	paths := send[*pb.SimulateCounterfactualsResponse](t, "SimulateCounterfactuals", &pb.SimulateCounterfactualsRequest{Model: fitted.GetModel(), PathCount: new(int32(20)), Markets: []string{"M01"}}).GetMarketPaths()
	if out, in := point(t, paths, "no_merger", "Birch", 2015), point(t, paths, "no_merger", "Aster", 2015); out.GetStores() != 0 || in.GetStoresLower() == in.GetStoresUpper() {
		t.Error(out, in)
	}
}

func TestRowsThatEndRoundAMergerAreNoticed(t *testing.T) {
	for warning, edit := range map[string]func(row []string, year int) bool{
		"EARLY_LAST_ROW":    func(row []string, year int) bool { return row[firm] == "Aster" && year > 2005 },
		"MARKET_ENDS_EARLY": func(row []string, year int) bool { return row[market] == "M01" && year > 2010 },
	} {
		r := call[*pb.EstimateModelResponse](t, "retail-estimate", "last_stage=policy", "efficiency={market_effects: none, common_process: true, start_count: 1, estimate_start: false}", edited(t, func(row []string, year int) []string {
			if edit(row, year) {
				return nil
			}
			return row
		}))
		calltest.RequireWarnings(t, r, warning)
		reference := map[string]string{"EARLY_LAST_ROW": "Birch", "MARKET_ENDS_EARLY": "Aster"}[warning]
		for _, regime := range []string{"before", "after"} {
			if p := find(t, r.GetCoefficients(), regime, "firm_effect", reference); p.GetStatus() != "normalised" {
				t.Error(p)
			}
		}
	}
	// One party's 30 stores go on under its own name until 2012, and then its rows stop.
	apart := call[*pb.EstimateModelResponse](t, "retail-estimate", quick("last_stage=policy", edited(t, func(row []string, year int) []string {
		if row[firm] == "CedarDahlia" {
			if row[firm] = "Cedar"; year <= 2012 {
				row[extra] = fmt.Sprintf("\n%s,%d,Dahlia,30,,%s,%s,", row[market], year, row[population], row[rent])
			}
		}
		return row
	}))...)
	if calltest.RequireWarnings(t, apart, "EARLY_LAST_ROW"); apart.GetPolicyFits()[1].GetObservations() != 36*3*15-36 {
		t.Error(apart.GetPolicyFits())
	}
}
