package platform_test

import (
	"testing"

	platformv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/platform/demand"
)

// The figures in this file are percentages from Song (2019). The paper prints its inputs rounded,
// which limits the agreement to 1.5 points for a product and 0.06 for a side's surplus.

const magazines = 15

// requireTable compares changes for readers and then advertisers, in the order of the table's rows.
func requireTable(t *testing.T, r *platformv1.SimulateMergerResponse, price, quantity []float64) {
	t.Helper()
	if m := r.GetMarkets()[0]; !m.GetConverged() || !m.GetConnected() || len(r.GetProducts()) != len(price) {
		t.Fatalf("%v", m)
	}
	for i, p := range r.GetProducts() {
		near(t, p.GetProduct()+" "+p.GetSide()+" price", 100*p.GetPriceChange(), price[i], 1.5)
		near(t, p.GetProduct()+" "+p.GetSide()+" quantity", 100*p.GetQuantityChange(), quantity[i], 1.5)
	}
}

func requireSurplus(t *testing.T, r *platformv1.SimulateMergerResponse, readers, advertisers, tolerance float64) {
	t.Helper()
	near(t, "readers' surplus", 100*r.GetWelfare()[0].GetSurplusChange(), readers, tolerance)
	near(t, "advertisers' surplus", 100*r.GetWelfare()[1].GetSurplusChange(), advertisers, tolerance)
}

func TestBMKAndWAZMatchTables7And10And11(t *testing.T) {
	r := simulate(t, "magazines", "")
	requireTable(t, r, []float64{
		1.10, -0.35, -0.80, -0.40, 1.75, 58.63, -0.61, 0.22, -0.01, -0.03, -0.05, -4.80, -3.60, 61.28, 70.88,
		1.98, 0.52, 0.75, 0.39, 1.74, 13.14, 0.33, 3.54, -0.03, -0.02, -0.01, 5.57, 3.91, -9.33, 45.78,
	}, []float64{
		2.13, 1.48, 2.56, 1.20, 3.90, -21.86, 1.24, 4.49, -0.09, -0.06, -0.04, 18.00, 12.81, -64.34, -37.16,
		0.14, 1.44, 2.82, 1.26, 2.10, -46.59, 1.52, 0.87, -0.08, -0.08, -0.06, 18.03, 13.41, -73.42, -73.93,
	})
	requireSurplus(t, r, -10.41, 0.40, 0.06)

	// An independent implementation, from the same rounded inputs, to the digits shown.
	for row, want := range map[int]float64{0: 1.10, 5: 58.31, 13: 59.90, 14: 70.86} {
		near(t, "copy price", 100*r.GetProducts()[row].GetPriceChange(), want, 0.005)
	}
	requireSurplus(t, r, -10.36, 0.37, 0.005)
	near(t, "spectral radius", r.GetMarkets()[0].GetSpectralRadius(), 0.94, 0.005)
}

func TestASVAndWAZMatchTable7(t *testing.T) {
	r := simulate(t, "magazines", "", "mergers[0].firms=[ASV, WAZ]")
	requireSurplus(t, r, -1.88, -0.14, 0.06)
	requireSurplus(t, r, -1.88, -0.13, 0.005) // The independent implementation.
}

func TestAMarketOf155AdvertisersMatchesTables10And11(t *testing.T) {
	r := simulate(t, "magazines", "", "sides[1].market_size=155", "sides[1].multihoming.sigma=1.45", "sides[0].logit.network_coefficient=2.912")
	requireTable(t, r, []float64{
		2.13, -0.88, -1.87, -1.03, 3.32, 57.23, -1.46, 0.28, -0.37, -0.46, -0.60, -8.77, -5.98, 32.29, 68.50,
		-0.39, 1.06, 1.57, 0.75, -0.26, 13.80, 0.60, 2.97, 0.20, 0.09, 0.05, 10.90, 6.70, -5.00, 48.10,
	}, []float64{
		-0.36, 2.83, 5.06, 2.18, -0.49, -21.38, 2.13, 3.21, 0.49, 0.30, 0.19, 33.18, 20.49, -43.81, -36.18,
		0.03, 2.47, 5.06, 2.06, -0.22, -44.42, 2.41, 0.21, 0.38, 0.33, 0.23, 28.97, 19.11, -47.90, -71.54,
	})
}

func TestTheObservedMagazinePricesAreReportedAsASaddle(t *testing.T) {
	r := simulate(t, "magazines", "")
	for _, f := range r.GetFirms() {
		if f.IsMaximumBefore == nil || f.GetIsMaximumBefore() || f.GetCurvature() <= 0 {
			t.Errorf("%v", f)
		}
	}
	requireWarnings(t, r, "NOT_A_MAXIMUM_BEFORE", "NOT_A_MAXIMUM_AFTER", "NEGATIVE_COST", "STRONG_FEEDBACK")

	// BMK gains by moving the copy price of BMK2 either way, at the allocation next to the observed.
	profit := func(price string) float64 {
		s := load(t, "tipping", "")
		merged := load(t, "magazines", "", "fixed_prices={side: readers, products: BMK2, price: "+price+"}").Request.(*platformv1.SimulateMergerRequest)
		s.Request = &platformv1.ListAllocationsRequest{
			Products: merged.GetProducts(), Columns: merged.GetColumns(), Sides: merged.GetSides(), FixedPrices: merged.GetFixedPrices(), Starts: 20,
		}
		total := 0.0
		for i, p := range call[*platformv1.ListAllocationsResponse](t, s).GetProducts()[:2*magazines] {
			observed := r.GetProducts()[i]
			near(t, "quantity", p.GetQuantity(), observed.GetQuantity(), 0.1*observed.GetQuantity())
			if observed.GetFirm() == "BMK" {
				total += (p.GetPrice() - observed.GetCost()) * p.GetQuantity()
			}
		}
		return total
	}
	if down, at, up := profit("18.54"), profit("18.59"), profit("18.64"); down <= at || up <= at {
		t.Errorf("profits %.2f, %.2f, %.2f", down, at, up)
	}
}

func TestASVAndBMKIsANearMissWithRootsElsewhere(t *testing.T) {
	r := simulate(t, "magazines", "", "mergers[0].firms=[ASV, BMK]")
	m := r.GetMarkets()[0]
	if m.GetConverged() || m.GetConnected() || r.GetProducts()[0].GetConverged() || len(r.GetTotals()) > 0 {
		t.Errorf("%v", m)
	}
	near(t, "residual", m.GetResidual(), 2.5e-3, 1e-3)
	near(t, "part of the merger followed", m.GetPathReached(), 0.1, 0.05)
	requireWarnings(t, r, "NOT_CONVERGED", "DISCONNECTED", "OTHER_ROOTS", "EQUILIBRIUM_ELSEWHERE")
	// The nearest point is the one that Table 6 prints.
	for row, want := range []float64{-9.84, 11.88, 21.56, 9.39, -18.93, -2.07, 9.55, -18.78, 27.38, 17.52, 11.11, 4.64, 3.42, 40.34, 0.29} {
		near(t, "sales", 100*r.GetProducts()[row].GetQuantityChange(), want, 1.5)
	}
	for _, root := range r.GetOtherRoots() {
		if root.Connected == nil || root.GetConnected() || !(root.GetResidual() <= 1e-9) {
			t.Errorf("%v", root)
		}
	}

	accepted := simulate(t, "magazines", "", "mergers[0].firms=[ASV, BMK]", "accept_disconnected=true")
	if m := accepted.GetMarkets()[0]; !m.GetConverged() || m.GetConnected() || len(accepted.GetOtherRoots()) != len(r.GetOtherRoots())-1 {
		t.Errorf("%v", m)
	}
	requireWarnings(t, accepted, "DISCONNECTED")
	for i, p := range accepted.GetProducts() {
		near(t, "price at the first other root", p.GetPriceAfter(), r.GetOtherRootProducts()[i].GetPrice(), 0)
	}
}

// The quantities of Table 13 imply the prices of Table 12 if the qualities of the full model are
// kept, which shows what the paper held fixed. They do not solve the first-order conditions.
func TestTables12And13KeepTheQualitiesOfTheFullModel(t *testing.T) {
	quantity := []float64{
		-52.34, 42.31, 115.49, 26.50, -75.04, -30.16, 20.44, -53.47, 85.42, 27.01, 13.23, 170.66, 87.32, -64.60, -43.34,
		-25.03, 27.84, 82.13, 19.35, -72.71, -77.58, 18.64, -36.02, 50.58, 22.90, 12.36, 109.34, 63.52, -79.44, -86.18,
	}
	price := []float64{
		7.71, -21.16, -42.54, -23.16, 81.85, 74.83, -26.28, 11.82, -29.92, -21.53, -22.24, -52.07, -37.65, 84.18, 86.11,
		-36.19, 20.21, 43.27, 12.63, -27.78, 59.90, 8.66, -28.56, 36.89, 11.75, 5.78, 59.26, 34.15, 4.96, 84.20,
	}
	rows := call[*platformv1.ComputeElasticitiesResponse](t, load(t, "magazines-elasticities", "")).GetProducts()
	var quality, observed, share []float64
	for i, p := range rows {
		quality, observed = append(quality, p.GetQuality()), append(observed, p.GetPrice())
		share = append(share, p.GetShare()*(1+quantity[i]/100))
	}
	sides := []demand.Side{
		{Size: 4e7, Logit: &demand.Logit{PriceCoefficient: -0.14, NestingParameter: 0.292, Nest: []int{1, 2, 2, 2, 1, 0, 2, 1, 2, 2, 2, 2, 2, 1, 0}}},
		{Size: 152, Multihoming: &demand.Multihoming{Sigma: 1.359}},
	}
	theirs, err := demand.Invert(t.Context(), sides, observed, share)
	if err != nil {
		t.Fatal(err)
	}
	for i, p := range (demand.Model{Sides: sides, Quality: quality}).At(theirs.Index).Price {
		near(t, rows[i].GetProduct(), 100*(p/observed[i]-1), price[i], 0.25)
	}

	kept := simulate(t, "magazines", "", "network_changes={side: readers}", "solver.starts=2")
	anew := simulate(t, "magazines", "", "sides[0].logit.network_coefficient=0")
	if kept.GetMarkets()[0].GetConverged() || !anew.GetMarkets()[0].GetConverged() {
		t.Errorf("kept: %v\nrecovered again: %v", kept.GetMarkets(), anew.GetMarkets())
	}
	requireWarnings(t, kept, "EQUILIBRIUM_ELSEWHERE")
	near(t, "a kept cost", kept.GetProducts()[0].GetCostAfter(), rows[0].GetCost(), 0)
	near(t, "the loop without the network effect", kept.GetMarkets()[0].GetSpectralRadiusAfter(), 0, 0)
}
