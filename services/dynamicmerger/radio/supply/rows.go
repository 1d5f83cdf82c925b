package supply

import (
	"context"
	"slices"

	"github.com/mergerlab/mergerlab/shared/numbering"
	"github.com/mergerlab/mergerlab/shared/parallel"
)

// row is a station in a month.
type row struct {
	*Station
	condition
	market, month int
	// now is the row's period. before is the market's period before that, or nil.
	now, before *Period
	// quality is ξ, and trend is the month's effect on utility.
	quality, trend float64
}

// rows returns every station's row in every month, at the given parameters of demand.
func (p Problem) rows(ctx context.Context, demand []float64) ([]row, error) {
	byMarket := make([][]row, len(p.Markets))
	err := parallel.For(ctx, "first-order conditions", len(p.Markets), func(ctx context.Context, k int) (err error) {
		byMarket[k], err = p.marketRows(ctx, k, demand)
		return err
	})
	if err != nil {
		return nil, err
	}
	rows := slices.Concat(byMarket...)
	if err := separateQuality(ctx, rows, len(p.Formats)); err != nil {
		return nil, err
	}
	return rows, nil
}

// marketRows returns one market's rows, still without their quality and trend.
func (p Problem) marketRows(ctx context.Context, market int, demand []float64) ([]row, error) {
	m := &p.Markets[market]
	var (
		rows   []row
		before *Period
	)
	for n := range m.Periods {
		now := &m.Periods[n]
		conditions, err := now.conditions(ctx, p.Listeners(market, n, demand), m.FormatWeights)
		if err != nil {
			if ctx.Err() != nil {
				return nil, ctx.Err()
			}
			return nil, &PeriodError{Market: market, Period: n, error: err}
		}
		for j, c := range conditions {
			rows = append(rows, row{
				Station:   &now.Stations[j],
				condition: c,
				market:    market,
				month:     now.Month,
				now:       now,
				before:    before,
			})
		}
		before = now
	}
	return rows, nil
}

// variable is a figure of each row.
type variable func(*row) float64

// column returns a variable's value in each row.
func column(rows []row, of variable) []float64 {
	values := make([]float64, len(rows))
	for k := range rows {
		values[k] = of(&rows[k])
	}
	return values
}

func dummy(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

// levels numbers the rows' keys from 0. It returns the number of each row's key, and how many keys there are.
func levels[Key comparable](rows []row, key func(*row) Key) (numbers []int, count int) {
	var known numbering.Of[Key]
	for k := range rows {
		numbers = append(numbers, known.Number(key(&rows[k])))
	}
	return numbers, len(known.Keys)
}

// selectRows returns a copy of the rows for which keep holds.
func selectRows(rows []row, keep func(*row) bool) []row {
	var kept []row
	for k := range rows {
		if keep(&rows[k]) {
			kept = append(kept, rows[k])
		}
	}
	return kept
}
