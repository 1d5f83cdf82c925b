package retail_test

import (
	"math"
	"testing"

	"github.com/mergerlab/mergerlab/internal/calltest"
	"github.com/mergerlab/mergerlab/internal/numtest"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/retail/v1"
)

func realPanel(t testing.TB, name string) []string {
	t.Helper()
	path := "panel.path=" + calltest.Data(t, "chains/"+name+".csv")
	return append([]string{path, "excluded_periods=", "fixed=", "efficiency="}, map[string][]string{
		"uk_burger_chains": {
			"columns={market: district, period: year, firm: chain}", "actions=[0, 1, 2]",
			"covariates=[ln_population, ln_density, ln_gdp_per_capita, ln_rent, is_mcdonalds]",
		},
		"us_discount_chains": {"columns={market: town, period: year, firm: chain}", "actions=[-1, 0, 1, 2]", "covariates=[south, supermarkets, is_walmart]"},
		"us_chase_county":    {"columns={market: county, region: state, period: year, stores: branches, sales: deposits}", "actions=[0, 1, 2, 4, 12]", "covariates="},
	}[name]...)
}

// burgersWithLatentState holds the plain probit's estimates, and adds z = 0.7·z₋₁ + 0.4·u to its index.
func burgersWithLatentState(t testing.TB) *pb.EstimatePolicyRequest {
	t.Helper()
	request := calltest.Load(t, "retail-policy", "", append(realPanel(t, "uk_burger_chains"), "entry_and_exit=")...).Request.(*pb.EstimatePolicyRequest)
	for _, p := range send[*pb.EstimatePolicyResponse](t, "EstimatePolicy", request).GetCoefficients() {
		request.Fixed = append(request.Fixed, &pb.FixedParameter{Name: p.GetName(), Value: p.Estimate})
	}
	request.Fixed = append(request.Fixed, &pb.FixedParameter{Name: "retention", Value: new(0.7)}, &pb.FixedParameter{Name: "shock_sd", Value: new(0.4)})
	request.Efficiency = &pb.EfficiencyOptions{FirmEffects: new(false), SizeSpillover: new(false), MarketEffects: pb.MarketEffects_MARKET_EFFECTS_NONE}
	return request
}

// The exact value, and the standard deviation of 0.56 for one run of 1,000 particles, are those of an
// independent implementation.
func TestBothFiltersMeetTheExactLikelihood(t *testing.T) {
	const exact = -986.876865
	request := burgersWithLatentState(t)
	grid := send[*pb.EstimatePolicyResponse](t, "EstimatePolicy", request)
	numtest.Near(t, "the grid", grid.GetLogLikelihood(), exact, 1e-5)
	request.Efficiency.Filter = pb.Filter_FILTER_PARTICLE
	particles := send[*pb.EstimatePolicyResponse](t, "EstimatePolicy", request)
	numtest.Near(t, "the mean of 8 runs of particles", particles.GetLogLikelihood(), exact, 3*0.56/math.Sqrt(8))
	numtest.Near(t, "its standard error", particles.GetLogLikelihoodStandardError(), 0.56/math.Sqrt(8), 0.15)
	if t.Log(grid.GetLogLikelihood(), particles.GetLogLikelihood(), particles.GetLogLikelihoodStandardError()); len(grid.GetEfficiency()) != 4220 || !particles.GetConverged() {
		t.Error(len(grid.GetEfficiency()), particles.GetWarnings())
	}
}

func TestThePipelineRunsOnRealPanels(t *testing.T) {
	for name, c := range map[string]struct {
		observations int32
		sales        bool
		efficiency   string
	}{
		"uk_burger_chains":   {422 * 2 * 5, false, "{market_effects: none, start_count: 1}"},
		"us_discount_chains": {2771 * 2 * 13, false, ""},
		"us_chase_county":    {439 * 6, true, "{start_count: 1}"},
	} {
		t.Run(name, func(t *testing.T) {
			sets := append(realPanel(t, name), "merger=", "revenue=", "costs={path_count: 20}", "efficiency="+c.efficiency)
			fitted := call[*pb.EstimateModelResponse](t, "retail-estimate", sets...)
			if !fitted.GetConverged() || fitted.GetPolicyFits()[0].GetObservations() != c.observations || (fitted.Revenue != nil) != c.sales ||
				find(t, fitted.GetCosts(), "", "opened", "").Estimate == nil || calltest.Warns(fitted, "COSTS_NET_OF_REVENUE") == c.sales {
				t.Error(fitted.GetPolicyFits(), fitted.GetCosts(), fitted.GetWarnings())
			}
			// Only the discount chains ever close a store.
			if closed := find(t, fitted.GetCosts(), "", "closed", ""); (closed.Estimate != nil) != (name == "us_discount_chains") {
				t.Error(closed)
			}
			now := 0.0
			for _, market := range fitted.GetModel().GetSnapshots()[0].GetMarkets() {
				for _, chain := range market.GetChains() {
					now += float64(chain.GetStores())
				}
			}
			forecast := send[*pb.SimulateCounterfactualsResponse](t, "SimulateCounterfactuals", &pb.SimulateCounterfactualsRequest{Model: fitted.GetModel(), PathCount: new(int32(10)), PeriodCount: new(int32(1))})
			// Each industry grew by 2% to 12% a year.
			numtest.Near(t, "next year's growth", forecast.GetOutcomes()[0].GetStores()/now, 1.08, 0.08)

			request := calltest.Load(t, "retail-estimate", "", sets...).Request.(*pb.EstimateModelRequest)
			described := send[*pb.DescribeExpansionResponse](t, "DescribeExpansion", &pb.DescribeExpansionRequest{Panel: request.GetPanel(), Columns: request.GetColumns(), Covariates: request.GetCovariates()})
			if rows := described.GetRegressions(); rows[0].GetObservations() != c.observations || (len(rows) == 4) != c.sales {
				t.Error(rows)
			}
		})
	}
}
