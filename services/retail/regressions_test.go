package retail_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/internal/calltest"
	"github.com/mergerlab/mergerlab/internal/numtest"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/retail/v1"
)

// The expected values are those of statsmodels 0.15 on the example's panel, with a dummy for each market.
// Its clustered errors are rescaled to count those dummies as one coefficient.
func TestDescriptiveRegressionsMatchStatsmodels(t *testing.T) {
	r := call[*pb.DescribeExpansionResponse](t, "retail-describe")
	for k, want := range map[int][]float64{
		0: {4068, 0.024960157711328167, 0.0021394329743725936, 0.003739847021531493, 0.12896832015144755, 4.473733739795057, 2.284472653582999e-19, 0.04306110729957649, 0.018556799967740588},
		3: {3358, 0.2847950625728293, 0.016427241512062925, 0.024242546459831815, 0.18578969384290223, 1.8804037870906012, 0.0006153716983340002, 0.3381866155298802, 0.2097869614400825},
	} {
		g, b := r.GetRegressions()[k], r.GetBreaks()[k]
		first := slices.IndexFunc(r.GetCoefficients(), func(c *pb.ExpansionCoefficient) bool {
			return c.GetOutcome() == g.GetOutcome() && c.GetEffect() == g.GetEffect()
		})
		for j, got := range []float64{
			float64(g.GetObservations()), g.GetSlope(), r.GetCoefficients()[first].GetConventionalStandardError(), g.GetStandardError(), g.GetRSquared(),
			b.GetChowStatistic(), b.GetChowPValue(), b.GetSlope(), b.GetSlopeAfter(),
		} {
			numtest.Near(t, fmt.Sprint(g.GetEffect(), " figure ", j), got/want[j], 1, 1e-6)
		}
	}
}

func TestDescriptionsCoverTheFirmsAskedFor(t *testing.T) {
	r := call[*pb.DescribeExpansionResponse](t, "retail-describe", "firms=[Cedar, Dahlia]", "by_firm=true")
	var firms []string
	for _, g := range r.GetRegressions()[:4] {
		firms = append(firms, fmt.Sprint(g.GetFirm(), g.GetObservations()))
	}
	// Only the regressions of the three together span the merger.
	if !slices.Equal(firms, []string{"1764", "Cedar612", "CedarDahlia540", "Dahlia612"}) || len(r.GetBreaks()) != 4 {
		t.Error(firms, r.GetBreaks())
	}
}

func TestTheAutoregressionMatchesStatsmodels(t *testing.T) {
	r := call[*pb.EstimateCovariateProcessResponse](t, "retail-covariates")
	for k, want := range [][2]float64{{-0.019521141266082863, 0.015901966728082022}, {0.048875626215341514, 0.01904062070621516}, {0.811277995769388, 0.012204750232322042}} {
		c := r.GetCoefficients()[3+k]
		numtest.Near(t, c.GetName(), c.GetEstimate(), want[0], 1e-10)
		numtest.Near(t, c.GetName()+"'s error", c.GetStandardError(), want[1], 1e-10)
	}
	numtest.Near(t, "covariance", r.GetCovariances()[1].GetCovariance(), 0.01856180317340239, 1e-12)
}

func TestATimeTrendIsACovariateWithNoShocks(t *testing.T) {
	fitted := call[*pb.EstimateModelResponse](t, "retail-estimate", quick("covariates=[rent, period]", "last_stage=policy")...)
	trend := fitted.GetModel().GetCovariateProcess()[1]
	if !floats.EqualApprox(slices.Concat([]float64{trend.GetIntercept()}, trend.GetLags(), trend.GetCovariances()), []float64{1, 0, 1, 0, 0}, 1e-8) || calltest.Warns(fitted, "EXPLOSIVE_COVARIATES") {
		t.Error(trend, fitted.GetWarnings())
	}
}

// Without a latent state or market effects, the information and the bootstrap estimate the same thing.
func TestTheBootstrapAgreesWithTheInformation(t *testing.T) {
	simulated := call[*pb.SimulatePanelResponse](t, "retail-panel", "copy_count=150", "period_count=6", `model={
		firms: [{firm: a, actions: [0, 1, 2], cutoffs: [0, 1], index: {name: own_stores, value: -0.2}}], snapshots: {markets: {market: m}}}`)
	request := &pb.EstimatePolicyRequest{Panel: simulated.GetPanel()}
	plain := send[*pb.EstimatePolicyResponse](t, "EstimatePolicy", request)
	request.Bootstrap = &pb.Bootstrap{ReplicationCount: 200}
	resampled := send[*pb.EstimatePolicyResponse](t, "EstimatePolicy", request)
	for k, want := range []float64{-0.2, 0, 1} {
		a, b := plain.GetCoefficients()[k], resampled.GetCoefficients()[k]
		numtest.Near(t, a.GetName(), b.GetEstimate(), want, 3*a.GetStandardError())
		// The replications and the 150 markets each add some 5% of noise.
		numtest.Near(t, a.GetName()+"'s error", b.GetStandardError()/a.GetStandardError(), 1, 0.22)
		if a.GetStandardError() == b.GetStandardError() || resampled.GetReplicationCount() != 200 {
			t.Error("the bootstrap did not run")
		}
	}
}

func TestCostsSayWhatIsNotIdentified(t *testing.T) {
	r := call[*pb.EstimateModelResponse](t, "retail-estimate", quick("costs.terms=[stores]", "bootstrap.replication_count=4")...)
	for name, reason := range map[string]string{"rent": "cancels from every inequality", "stores": "collinear with opened and closed", "opened": "collinear with stores"} {
		if p := find(t, r.GetCosts(), "before", name, ""); p.Estimate != nil || p.StandardError != nil || !strings.Contains(p.GetReason(), reason) {
			t.Error(p)
		}
	}
	if p := find(t, r.GetCosts(), "before", "stores*rent", ""); !(p.GetLower() < p.GetEstimate() && p.GetEstimate() < p.GetUpper()) {
		t.Error(p)
	}
	mimic := call[*pb.EstimateModelResponse](t, "retail-estimate", quick("costs.terms=[active, stores^2, stores*rivals, stores*population]")...)
	if p := find(t, mimic.GetCosts(), "before", "shock", ""); p.Estimate != nil || !strings.Contains(p.GetReason(), "can equal revenue") {
		t.Error(p)
	}
	wide := call[*pb.EstimateModelResponse](t, "retail-estimate", quick("costs.inequality_count=40", "costs.perturbation=5", "costs.fixed={name: shock, value: 500}")...)
	calltest.RequireWarnings(t, wide, "SET_IDENTIFIED")
	if p := find(t, wide.GetCosts(), "before", "opened", ""); p.Estimate != nil || p.GetStatus() != "set_identified" || !(p.GetSetLower() < p.GetSetUpper()) {
		t.Error(p)
	}
}

func TestSalesThatFollowThePrivateShockAreNoticed(t *testing.T) {
	for correlation, warned := range map[string]bool{"0": false, "0.5": true} {
		model := strings.Replace(calltest.Example(t, "retail-model.yaml"), "margin: 0.2", "error_correlation: "+correlation, 1)
		simulated := call[*pb.SimulatePanelResponse](t, "retail-panel", file(t, "model", strings.Replace(model, "- {name: efficiency, value: 10}", "", 1)), "period_count=15")
		r := send[*pb.EstimateModelResponse](t, "EstimateModel", &pb.EstimateModelRequest{Panel: simulated.GetPanel(), Covariates: []string{"population", "rent"}, Actions: []int32{-2, 0, 1, 3, 6}, LastStage: pb.Stage_STAGE_REVENUE})
		if calltest.Warns(r, "SALES_FOLLOW_SHOCK") != warned {
			t.Error(correlation, r.GetWarnings())
		}
	}
}
