package values

import (
	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/limit"
	"github.com/mergerlab/mergerlab/internal/optional"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/auction/v1"
	"github.com/mergerlab/mergerlab/services/auction/internal/appraisal"
	"github.com/mergerlab/mergerlab/services/auction/internal/panel"
	"github.com/mergerlab/mergerlab/services/auction/internal/terms"
)

// defaultDrawCount is the number of draws of each station's value.
const defaultDrawCount = 10

// study is a request with its tables read. The stages of the estimation do not change it, beyond the faults and warnings
// that they record in its intake.
type study struct {
	in      *intake.Intake
	request *pb.EstimateStationValuesRequest
	panel   *panel.Panel
	groups  []appraisal.Group
	// valued lists the panel's rows in the year of the values.
	valued    []int
	drawCount int

	// These are empty if the request has no multiples.
	sales                     []appraisal.Sale
	cashFlowTerms, stickTerms []terms.Term
}

func readStudy(in *intake.Intake, r *pb.EstimateStationValuesRequest) (*study, error) {
	stations, err := panel.Read(in, r)
	if err != nil {
		return nil, err
	}
	groups, err := stations.ReadSurvey(r.GetCashFlow().GetMoments())
	if err != nil {
		return nil, err
	}
	s := &study{
		in:        in,
		request:   r,
		panel:     stations,
		groups:    groups,
		valued:    readValuedRows(in, stations, r.Year),
		drawCount: int(optional.Or(r.DrawCount, defaultDrawCount)),
	}
	checkCounterfactual(in, r)
	multiples := r.GetMultiples()
	if multiples == nil {
		return s, in.Faults.Err()
	}

	if err := limit.Rows.Check("the table of draws", s.drawCount*len(s.valued), "rows", "lower draw_count"); err != nil {
		return nil, err
	}
	s.cashFlowTerms = stations.Scope().Read("multiples.cash_flow_terms", multiples.GetCashFlowTerms())
	s.stickTerms = stations.Scope().Read("multiples.stick_terms", multiples.GetStickTerms())
	s.sales, err = stations.ReadSales(multiples.GetSales(), multiples.GetMajorAffiliations())
	return s, err
}

// readValuedRows returns the rows in the year that the request names, or else in the panel's last year.
func readValuedRows(in *intake.Intake, stations *panel.Panel, named *int32) []int {
	last := stations.LastYear()
	year := int(optional.Or(named, int32(last)))
	rows := stations.InYear(year)
	if len(rows) == 0 {
		in.Faults.Add("year", "the table stations has no row in %d; its last year is %d", year, last)
	}
	return rows
}

func checkCounterfactual(in *intake.Intake, r *pb.EstimateStationValuesRequest) {
	auction := r.GetCounterfactual()
	if auction == nil {
		return
	}
	hasOwnValues := auction.GetValueDraws() != nil || auction.GetRandomValues() != nil
	if r.GetMultiples() == nil || hasOwnValues {
		in.Faults.Add("counterfactual",
			"it takes its values from the estimates, so it needs multiples, and no value_draws or random_values")
	}
}
