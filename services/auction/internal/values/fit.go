package values

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/mergerlab/mergerlab/internal/result"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/auction/v1"
	"github.com/mergerlab/mergerlab/services/auction/internal/appraisal"
	"github.com/mergerlab/mergerlab/services/auction/internal/panel"
	"github.com/mergerlab/mergerlab/services/auction/valuation"
)

// defaultBandEnds are the last market ranks of the bands by which the fit is reported.
var defaultBandEnds = []int{25, 50, 100}

func everyMoment(valuation.Moment) bool { return true }

// fitRows lays out the paper's Table A3: how well the moments are matched in all, and then by kind, category, year and band
// of market ranks. A group counts in a band only if it lies wholly within the band.
func fitRows(fit *valuation.CashFlowFit, groups []appraisal.Group, bandEnds []int32) []*pb.MomentFit {
	var rows []*pb.MomentFit
	add := func(by, level string, covers func(valuation.Moment) bool) {
		if agreement := fit.Agreement(covers); agreement.Count > 0 {
			rows = append(rows, fitRow(by, level, agreement))
		}
	}

	add("all", "", everyMoment)
	for kind := range valuation.Kinds {
		add("moment", panel.MomentNames[kind], func(m valuation.Moment) bool { return m.Kind == kind })
	}
	for _, category := range distinct(groups, func(g appraisal.Group) string { return g.Category }) {
		add("category", category, func(m valuation.Moment) bool { return groups[m.Group].Category == category })
	}
	for _, year := range distinct(groups, func(g appraisal.Group) int { return g.Year }) {
		add("year", strconv.Itoa(year), func(m valuation.Moment) bool { return groups[m.Group].Year == year })
	}
	for _, band := range readBands(bandEnds) {
		add("market_rank", panel.DescribeRanks(band), func(m valuation.Moment) bool { return groups[m.Group].Ranks.Within(band) })
	}
	return rows
}

func fitRow(by, level string, agreement valuation.Agreement) *pb.MomentFit {
	absolute, signed := appraisal.RelativeDeviations(agreement)
	return &pb.MomentFit{
		By:                        by,
		Level:                     level,
		MomentCount:               result.Count(agreement.Count),
		Correlation:               result.Defined(agreement.Correlation),
		MeanAbsoluteDeviation:     agreement.AbsoluteDeviation,
		RelativeAbsoluteDeviation: result.Defined(absolute),
		MeanDeviation:             agreement.Deviation,
		RelativeDeviation:         result.Defined(signed),
	}
}

// distinct returns the values that some field of the groups takes, in order.
func distinct[T cmp.Ordered](groups []appraisal.Group, field func(appraisal.Group) T) []T {
	values := make([]T, len(groups))
	for k, g := range groups {
		values[k] = field(g)
	}
	slices.Sort(values)
	return slices.Compact(values)
}

func readBands(given []int32) []appraisal.Ranks {
	if len(given) == 0 {
		return appraisal.Bands(defaultBandEnds)
	}
	ends := make([]int, len(given))
	for k, end := range given {
		ends[k] = int(end)
	}
	return appraisal.Bands(ends)
}

// momentRows sets each predicted moment beside the observed one, in the order of the survey's rows.
func momentRows(fit *valuation.CashFlowFit, groups []appraisal.Group) []*pb.FittedMoment {
	rows := make([]*pb.FittedMoment, len(fit.Moments))
	for n, m := range fit.Moments {
		g := &groups[m.Group]
		rows[n] = &pb.FittedMoment{
			Row:          result.Count(g.Place + 1),
			Moment:       panel.MomentNames[m.Kind],
			StationCount: result.Count(len(g.Members)),
			Observed:     m.Observed,
			Predicted:    m.Predicted,
		}
	}
	slices.SortStableFunc(rows, func(a, b *pb.FittedMoment) int { return cmp.Compare(a.GetRow(), b.GetRow()) })
	return rows
}
