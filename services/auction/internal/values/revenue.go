package values

import (
	"context"
	"fmt"

	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/auction/v1"
	"github.com/mergerlab/mergerlab/services/auction/internal/appraisal"
	"github.com/mergerlab/mergerlab/services/auction/internal/cell"
	"github.com/mergerlab/mergerlab/services/auction/internal/terms"
)

const revenueTermsField = "revenue_terms"

// completeRevenue returns the revenue of each row of the panel, which is complete for the rows that are needed. It adds to
// the response a regression for each year in which it imputes revenue.
func (s *study) completeRevenue(
	ctx context.Context, needed []int, response *pb.EstimateStationValuesResponse,
) ([]appraisal.Revenue, error) {
	ledger := appraisal.NewLedger(s.panel.Panel, needed)
	for _, row := range ledger.Ignored {
		satellite := s.panel.Rows[row]
		what := fmt.Sprintf("the revenue of the satellite %s in %d", text.Quote(satellite.ID), satellite.Year)
		s.in.Warnings.NoEffect(true, what, "that of its primary and satellites together is imputed")
	}

	list := s.panel.Scope().Read(revenueTermsField, s.request.GetRevenueTerms())
	for _, gap := range ledger.Gaps() {
		if len(s.request.GetRevenueTerms()) == 0 {
			s.panel.Reject(gap.Further[0], "its revenue is missing; give revenue_terms, from which to impute it")
		}
		if err := s.in.Faults.Err(); err != nil {
			return nil, err
		}
		if err := s.impute(ctx, ledger, gap, list, response); err != nil {
			return nil, err
		}
	}
	revenues := ledger.Allocate(s.panel.Coverage)
	return revenues, s.in.Faults.Err()
}

// impute fills one year's gap in a ledger.
func (s *study) impute(
	ctx context.Context, ledger *appraisal.Ledger, gap appraisal.Gap, list []terms.Term, response *pb.EstimateStationValuesResponse,
) error {
	e, err := s.readEquation(fmt.Sprint("revenue ", gap.Year), list, gap.Rows)
	if err != nil {
		return err
	}
	// Each station is a cluster of its own.
	clusters := make([]int, len(gap.Fitted))
	for i := range clusters {
		clusters[i] = i
	}
	known := observations{
		outcome:  gap.Known,
		clusters: clusters,
		field:    revenueTermsField,
		what:     fmt.Sprint("primary stations with revenue in ", gap.Year),
	}
	fit, err := regress(ctx, e, known, response)
	if err != nil {
		return err
	}
	response.RevenueCoefficients = append(response.RevenueCoefficients, s.coefficientRows(e, fit.Coefficients)...)
	response.ImputedCount += result.Count(len(gap.Further))

	for i, amount := range ledger.Impute(gap, fit, e.Columns) {
		if !(amount < cell.LargestMoney) {
			s.panel.Reject(gap.Further[i], "its imputed revenue is %g; check its terms' columns", amount)
		}
	}
	return s.in.Faults.Err()
}
