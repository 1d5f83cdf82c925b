package appraisal

import (
	"math"

	"github.com/mergerlab/mergerlab/services/auction/valuation"
)

// CashFlowSample restates the fitted rows and the groups as [valuation.CashFlows] takes them, with each station numbered by
// its position among the fitted rows. The stations of one family share the error of an imputed revenue.
func CashFlowSample(p Panel, revenues []Revenue, fitted []int, groups []Group) ([]valuation.Revenue, []valuation.Group) {
	positions := make([]int, len(p.Rows))
	firstOfFamily := map[int]int{}
	stations := make([]valuation.Revenue, len(fitted))
	for position, row := range fitted {
		positions[row] = position
		primary := p.Rows[row].Primary
		if _, known := firstOfFamily[primary]; !known {
			firstOfFamily[primary] = position
		}
		stations[position] = valuation.Revenue{
			Amount:     revenues[row].Amount,
			Deviation:  revenues[row].Deviation,
			SharedWith: firstOfFamily[primary],
		}
	}

	restated := make([]valuation.Group, len(groups))
	for k, g := range groups {
		members := make([]int, len(g.Members))
		for m, row := range g.Members {
			members[m] = positions[row]
		}
		restated[k] = valuation.Group{Members: members, Moments: g.Moments}
	}
	return stations, restated
}

// Earnings are a station's accounts in one year, without the shock to its cash flow.
type Earnings struct {
	// RetainedShare is the part of advertising revenue that is left after variable costs.
	RetainedShare           float64
	OtherRevenue, FixedCost float64
	CashFlow                float64
}

// PredictEarnings applies an estimate to the rows that its designs cover. It returns the earnings of every row of the
// panel, which are 0 for the other rows.
func PredictEarnings(fit *valuation.CashFlowFit, designs [3]valuation.Design, rows []int, revenues []Revenue) []Earnings {
	parts := fit.Parts(designs)
	earnings := make([]Earnings, len(revenues))
	for i, row := range rows {
		e := Earnings{
			RetainedShare: parts[valuation.RetainedShare][i],
			OtherRevenue:  parts[valuation.OtherRevenue][i],
			FixedCost:     parts[valuation.FixedCost][i],
		}
		e.CashFlow = e.RetainedShare*revenues[row].Amount + e.OtherRevenue - e.FixedCost
		earnings[row] = e
	}
	return earnings
}

// OtherMinima returns the objective, as a multiple of the best, of each search that converged to a clearly higher minimum.
func OtherMinima(fit *valuation.CashFlowFit) []float64 {
	best := fit.Searches[fit.Best].Objective
	// A relative rise of 1/moments is that of about one standard error.
	clearlyHigher := best * (1 + 1/float64(len(fit.Moments)))
	var ratios []float64
	for _, search := range fit.Searches {
		if search.Converged && search.Objective > clearlyHigher {
			ratios = append(ratios, search.Objective/best)
		}
	}
	return ratios
}

// RelativeDeviations returns the mean absolute deviation and the mean deviation of some moments, each over the size of the
// mean observed moment.
func RelativeDeviations(a valuation.Agreement) (absolute, signed float64) {
	size := math.Abs(a.Mean)
	return a.AbsoluteDeviation / size, a.Deviation / size
}
