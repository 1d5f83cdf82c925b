package auction

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/mergerlab/mergerlab/internal/text"
	"github.com/mergerlab/mergerlab/services/auction/valuation"
)

// completeRevenue imputes that of some rows' primary stations where it is missing, with a regression for each
// year. It then divides each primary's, with any that its satellites report, among them all.
func (v *valuing) completeRevenue(ctx context.Context, needed []int) error {
	families, wanted := map[int][]int{}, map[int]bool{}
	for _, row := range needed {
		wanted[v.rows[row].primary] = true
	}
	for _, row := range v.sorted {
		s := &v.rows[row]
		if families[s.primary] = append(families[s.primary], row); s.primary != row && s.revenue > 0 {
			if v.rows[s.primary].revenue += s.revenue; math.IsNaN(v.rows[s.primary].revenue) {
				v.Warnings.NoEffect(true, fmt.Sprintf("the revenue of the satellite %s in %d", text.Quote(s.id), s.year), "that of its primary and satellites together is imputed")
			}
		}
	}
	known, missing := map[int][]int{}, map[int][]int{}
	for _, row := range v.sorted {
		switch s := v.rows[row]; {
		case s.primary != row || s.dark:
		case !math.IsNaN(s.revenue):
			known[s.year] = append(known[s.year], row)
		case wanted[row]:
			missing[s.year] = append(missing[s.year], row)
		}
	}
	terms := v.scope().readTerms("revenue_terms", v.request.GetRevenueTerms())
	for _, year := range slices.Sorted(maps.Keys(missing)) {
		if len(v.request.GetRevenueTerms()) == 0 {
			v.ids.Reject(missing[year][0], "its revenue is missing; give revenue_terms, from which to impute it")
		}
		if err := v.Faults.Err(); err != nil {
			return err
		}
		if err := v.impute(ctx, year, terms, known[year], missing[year]); err != nil {
			return err
		}
	}
	for _, primary := range v.sorted {
		family, whole := families[primary], v.rows[primary]
		if !wanted[primary] || len(family) < 2 {
			continue
		}
		var populations []float64
		for _, row := range family {
			populations = append(populations, v.coverage(row))
		}
		for k, part := range valuation.Allocate(whole.revenue, populations) {
			s := &v.rows[family[k]]
			s.revenue, s.deviation, s.source = part, whole.deviation, "allocated"
		}
	}
	return v.Faults.Err()
}

func (v *valuing) impute(ctx context.Context, year int, terms []term, known, missing []int) error {
	d, err := v.scope().design(fmt.Sprint("revenue ", year), terms, known, missing)
	if err != nil {
		return err
	}
	revenues, each := make([]float64, len(known)), make([]int, len(known))
	for i, row := range known {
		revenues[i], each[i] = v.rows[row].revenue, i
	}
	r, err := v.regress(ctx, "revenue_terms", fmt.Sprint("primary stations with revenue in ", year), d, revenues, each)
	if err != nil {
		return err
	}
	v.response.RevenueCoefficients = append(v.response.RevenueCoefficients, v.coefficients(d, r.Coefficients)...)
	for i, revenue := range r.Impute(d.Design)[len(known):] {
		if !(revenue < 1e30) {
			v.ids.Reject(missing[i], "its imputed revenue is %g; check its terms' columns", revenue)
		}
		s := &v.rows[missing[i]]
		s.revenue, s.deviation, s.source = revenue, r.Deviation, "imputed"
		v.response.ImputedCount++
	}
	return v.Faults.Err()
}
