package values

import (
	"context"
	"fmt"

	"github.com/mergerlab/mergerlab/internal/optional"
	"github.com/mergerlab/mergerlab/internal/quantile"
	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/auction/v1"
	"github.com/mergerlab/mergerlab/services/auction/internal/appraisal"
	"github.com/mergerlab/mergerlab/services/auction/internal/terms"
	"github.com/mergerlab/mergerlab/services/auction/valuation"
)

const (
	// defaultMaxMultiple is the multiple of cash flow above which a sale is left out.
	defaultMaxMultiple = 250
	// leastPlausibleMultiple is the median multiple of cash flow below which the units of money seem to differ.
	leastPlausibleMultiple = 0.5
	// largestMultiple bounds a prediction, so that values stay finite.
	largestMultiple = 1e50
)

var (
	salesLeftOut = result.Warning("SALES_LEFT_OUT", "The multiples leave out %s.")
	oneDeal      = result.Warning("ONE_DEAL", "All sales with the basis %s are in one deal, so that multiple has no standard errors.")
)

// valueStations fits both multiples and adds their tables to the response. It returns the parts of each valued station's value.
func (s *study) valueStations(
	ctx context.Context, earnings []appraisal.Earnings, sigma float64, response *pb.EstimateStationValuesResponse,
) ([]valuation.Station, error) {
	cashFlowMultiples, err := s.fitMultiple(ctx, appraisal.CashFlow, s.cashFlowTerms, earnings, s.panel.OnAir(s.valued), response)
	if err != nil {
		return nil, err
	}
	stickMultiples, err := s.fitMultiple(ctx, appraisal.Stick, s.stickTerms, earnings, s.valued, response)
	if err != nil {
		return nil, err
	}

	stations := make([]valuation.Station, len(s.valued))
	for i, row := range s.valued {
		stations[i] = valuation.Station{
			StickMultiple: stickMultiples[row],
			Population:    s.panel.Population(row),
		}
		// A dark station is worth its licence alone.
		if !s.panel.Rows[row].Dark {
			stations[i].CashFlow = earnings[row].CashFlow
			stations[i].Sigma = sigma
			stations[i].CashFlowMultiple = cashFlowMultiples[row]
		}
	}
	return stations, s.in.Faults.Err()
}

// fitMultiple fits the multiple on one basis, and returns its prediction for each of some rows of the panel, by row.
func (s *study) fitMultiple(
	ctx context.Context, basis appraisal.Basis, list []terms.Term, earnings []appraisal.Earnings, predicted []int,
	response *pb.EstimateStationValuesResponse,
) (map[int]float64, error) {
	sample := s.sampleSales(basis, earnings)
	e, err := s.readEquation(string(basis)+"_multiple", list, appraisal.Rows{Fitted: sample.Rows, Further: predicted})
	if err != nil {
		return nil, err
	}
	sales := observations{
		outcome:  sample.Multiples,
		clusters: sample.Clusters,
		field:    "multiples." + string(basis) + "_terms",
		what:     "sales with the basis " + string(basis),
	}
	if n := len(sample.LeftOut); n > 0 {
		sales.what += " (others are left out as " + sample.LeftOut[n-1].Reason + ")"
	}
	fit, err := regress(ctx, e, sales, response)
	if err != nil {
		return nil, err
	}

	if median := quantile.Median(sample.Multiples); basis == appraisal.CashFlow && median < leastPlausibleMultiple {
		s.in.Warnings.Note(oddUnits, fmt.Sprintf("the median price is %.2g times cash flow", median))
	}
	if sample.Deals < 2 {
		s.in.Warnings.Note(oneDeal, string(basis))
	}
	response.Coefficients = append(response.Coefficients, s.coefficientRows(e, fit.Coefficients)...)

	multiples := make(map[int]float64, len(predicted))
	for i, multiple := range appraisal.PredictMultiples(fit, e.Columns) {
		if !(multiple < largestMultiple) {
			s.panel.Reject(predicted[i], "its predicted %s multiple is %g; check its terms' columns", basis, multiple)
		}
		multiples[predicted[i]] = multiple
	}
	return multiples, s.in.Faults.Err()
}

// sampleSales returns the sales with one basis, and warns of those that are left out.
func (s *study) sampleSales(basis appraisal.Basis, earnings []appraisal.Earnings) appraisal.SaleSample {
	settings := s.request.GetMultiples()
	rules := appraisal.SaleRules{
		LeastCashFlowPrice:  settings.GetLeastCashFlowPrice(),
		MaxCashFlowMultiple: optional.Or(settings.MaxCashFlowMultiple, defaultMaxMultiple),
	}
	sample := rules.Sample(basis, s.sales, earnings)
	for _, omission := range sample.LeftOut {
		station := s.panel.Rows[omission.Row]
		s.in.Warnings.Note(salesLeftOut, fmt.Sprintf("the sale of %s in %d (%s)", text.Quote(station.ID), station.Year, omission.Reason))
	}
	return sample
}
