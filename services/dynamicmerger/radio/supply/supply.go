// Package supply estimates the supply side of the radio stage game, as in appendix B.2 of Jeziorski (2013).
//
// A station with rating r and advertising q earns θ₁·(r·(1 + slope·v) − c)·q, where v = Σ ω·q over all stations.
// With l running over its owner's stations, station j's first-order condition is
//
//	rⱼ + Σₗ qₗ·∂rₗ/∂qⱼ + slope·(rⱼ·vⱼ + Σₗ qₗ·(rₗ·ω[l][j] + vₗ·∂rₗ/∂qⱼ)) = cⱼ
//
// The paper's equation B.2 drops the last sum's qₗ, and sums v over the owner's stations alone; this one follows
// from its equations 5.1 and 5.4. Marginal cost c is linear in dummies for months, the quality ξ, a dummy for
// another of the owner's stations in the format, and any shifters. Given listeners' demand, the condition is a
// linear equation with one endogenous regressor.
package supply

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
	"github.com/mergerlab/mergerlab/shared/parallel"
)

// Station is one in one month.
type Station struct {
	// ID is the same in each of its market's months. Owner is shared by the stations of one owner.
	ID, Owner, Format int
	Fringe            bool
	// Rating is in per cent. Revenue is for a month, and may be NaN.
	Advertising, Rating, Revenue float64
	// Characteristics explain utility, Shifters explain cost, and Instruments are excluded from both.
	Characteristics, Shifters, Instruments []float64
}

// Period is a market in one month.
type Period struct {
	Month    int
	Stations []Station
}

// Market has its periods in the order of time.
type Market struct {
	Group         int
	FormatWeights [][]float64
	Periods       []Period
}

// Problem is an estimation. Each group of markets has its own parameters.
type Problem struct {
	// These are names.
	Formats, Groups, Shifters, Instruments []string
	Markets                                []Market
	// Demand holds the parameters of listeners' demand, and DemandCovariance is theirs, or nil.
	Demand           []float64
	DemandCovariance *mat.SymDense
	// Listeners returns those of a market's period at some such parameters. Their utilities are the parts beyond
	// a station's mean. Several goroutines call it at once.
	Listeners func(market, period int, demand []float64) []radio.Listener
	// Lagged adds the paper's instruments, from each station's period before.
	Lagged, CostByFormat, ClusterByMarket bool
}

// PeriodError is a failure in one period.
type PeriodError struct {
	Market, Period int
	error
}

func (e *PeriodError) Unwrap() error { return e.error }

// Validate reports a problem of the wrong shape, or the first period whose figures are impossible.
func (p Problem) Validate() error {
	if len(p.Markets) == 0 || len(p.Markets[0].Periods) == 0 || len(p.Markets[0].Periods[0].Stations) == 0 || p.Listeners == nil {
		return errors.New("an estimation needs a station, and its listeners")
	}
	characteristics := len(p.Markets[0].Periods[0].Stations[0].Characteristics)
	for k, m := range p.Markets {
		if m.Group < 0 || m.Group >= len(p.Groups) || len(m.Periods) == 0 || len(m.FormatWeights) != len(p.Formats) || slices.ContainsFunc(m.FormatWeights, func(row []float64) bool { return len(row) != len(p.Formats) }) {
			return fmt.Errorf("market %d needs a group, a period, and a weight for each pair of formats", k)
		}
		for n, period := range m.Periods {
			total, sound := 0.0, len(period.Stations) > 0
			for _, s := range period.Stations {
				total += s.Rating
				sound = sound && s.Rating > 0 && s.Advertising >= 0 && s.Format >= 0 && s.Format < len(p.Formats) &&
					len(s.Characteristics) == characteristics && len(s.Shifters) == len(p.Shifters) && len(s.Instruments) == len(p.Instruments)
			}
			if !sound {
				return &PeriodError{k, n, errors.New("every station needs a format, a positive rating, advertising of at least 0 and a value for each variable")}
			} else if !(total < ratingPoints) {
				return &PeriodError{k, n, fmt.Errorf("the stations have %.4g%% of the market; they must leave some who do not listen", total)}
			}
		}
	}
	return nil
}

// Result is an estimate.
type Result struct {
	Groups  []Group
	Markets []Fitted
	// Idle counts the rows without advertising, whose condition is an inequality and is left out.
	Idle int
}

// row is a station in a month.
type row struct {
	*Station
	condition
	market, month int
	// before is the market's period before, if there is one.
	now, before *Period
	// quality is ξ, and trend the month's effect on utility.
	quality, trend float64
}

// rows solves for the conditions at some parameters of demand.
func (p Problem) rows(ctx context.Context, demand []float64) ([]row, error) {
	byMarket := make([][]row, len(p.Markets))
	err := parallel.For(ctx, "first-order conditions", len(p.Markets), func(ctx context.Context, k int) error {
		m := &p.Markets[k]
		var before *Period
		for n := range m.Periods {
			now := &m.Periods[n]
			conditions, err := now.conditions(ctx, p.Listeners(k, n, demand), m.FormatWeights)
			if err != nil {
				return cmp.Or[error](ctx.Err(), &PeriodError{k, n, err})
			}
			for j, c := range conditions {
				byMarket[k] = append(byMarket[k], row{Station: &now.Stations[j], condition: c, market: k, month: now.Month, now: now, before: before})
			}
			before = now
		}
		return nil
	})
	rows := slices.Concat(byMarket...)
	if err == nil {
		err = separateQuality(ctx, rows, len(p.Formats))
	}
	return rows, err
}

// Estimate returns a [*PeriodError] for one whose ratings no utilities give, and a [*GroupError] for an
// equation that cannot be estimated.
func (p Problem) Estimate(ctx context.Context) (*Result, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	rows, groups, err := p.fit(ctx, p.Demand)
	if err != nil {
		return nil, err
	}
	var moved [][]Group
	for k := 0; p.DemandCovariance != nil && k < len(p.Demand); k++ {
		demand, nearby := slices.Clone(p.Demand), groups
		if demand[k] += p.step(k); demand[k] != p.Demand[k] {
			if _, nearby, err = p.fit(ctx, demand); err != nil {
				return nil, err
			}
			// The derivatives need no regressors, which would take as much memory again for each parameter.
			for g, group := range nearby {
				nearby[g] = Group{Parameters: group.Parameters, residuals: group.residuals}
			}
		}
		moved = append(moved, nearby)
	}
	for g := range groups {
		p.addDemandError(groups, moved, g)
	}
	r := &Result{Groups: groups, Markets: p.describe(rows, groups)}
	for _, row := range rows {
		if row.Advertising == 0 {
			r.Idle++
		}
	}
	return r, nil
}

func (p Problem) fit(ctx context.Context, demand []float64) ([]row, []Group, error) {
	rows, err := p.rows(ctx, demand)
	groups := make([]Group, len(p.Groups))
	for g := 0; err == nil && g < len(groups); g++ {
		groups[g], err = p.fitGroup(ctx, g, rows)
	}
	return rows, groups, err
}
