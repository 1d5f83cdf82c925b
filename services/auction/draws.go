package auction

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/mergerlab/mergerlab/internal/budget"
	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/limit"
	"github.com/mergerlab/mergerlab/internal/tables"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/auction/v1"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
)

// draw is a value for each station.
type draw struct {
	name   string
	values []float64
}

// describe names a draw for a message.
func (d draw) describe() string {
	if d.name == "" {
		return "the table's values"
	}
	return "draw " + text.Quote(d.name)
}

func (c *call) readDraws(ctx context.Context, r *pb.FindEquilibriaRequest) ([]draw, error) {
	c.readValues(func(*station) bool { return r.GetValueDraws() == nil })
	switch random := r.GetRandomValues(); {
	case random != nil && r.GetValueDraws() != nil:
		c.Faults.Add("random_values", "give either this or value_draws, not both")
	case random != nil:
		if err := c.admitDraws(ctx, int(random.GetDrawCount())); err != nil {
			return nil, err
		}
		return c.randomDraws(random, r.GetSeed()), c.Faults.Err()
	case r.GetValueDraws() != nil:
		return c.givenDraws(ctx, r.GetValueDraws(), openingPrice(r))
	}
	return []draw{{values: c.values()}}, c.Faults.Err()
}

// admitDraws refuses too many, since each has a value for every station, and otherwise reserves their memory.
func (c *call) admitDraws(ctx context.Context, n int) error {
	err := cmp.Or(limit.Draws.Check("the request", n, "draws of values", "send them in parts"),
		limit.Cells.Check("the request", n*len(c.stations), "draws × stations", "send the draws in parts"))
	if err != nil {
		return err
	}
	return budget.Reserve(ctx, c.drawBytes(n))
}

// drawBytes returns the memory of n draws, with a mark for each value that a table gives.
func (c *call) drawBytes(n int) float64 { return float64(n) * float64(160+9*len(c.stations)) }

func (c *call) randomDraws(r *pb.RandomValues, seed uint64) []draw {
	draws, sigma := make([]draw, r.GetDrawCount()), r.GetLogStandardDeviation()
	for n := range draws {
		draws[n] = draw{fmt.Sprint(n + 1), c.values()}
	}
	for k, s := range c.stations {
		random := stream(seed, "values", s.id)
		for _, d := range draws {
			d.values[k] *= math.Exp(sigma*random.NormFloat64() - sigma*sigma/2)
		}
	}
	return draws
}

// useDraw gives the stations their values in one of some draws.
func (c *call) useDraw(ctx context.Context, table *commonv1.Table, name string, opening float64) error {
	draws, err := c.givenDraws(ctx, table, opening)
	if err != nil {
		return err
	}
	var names []string
	for _, d := range draws {
		names = append(names, d.name)
	}
	n := slices.Index(names, cmp.Or(text.ID(name), names[0]))
	if n < 0 {
		return fault.Invalid("draw", "there is no draw %s; %s", text.Quote(name), text.Suggest(name, names))
	}
	for k, value := range draws[n].values {
		c.stations[k].value = value
	}
	return nil
}

func (c *call) givenDraws(ctx context.Context, table *commonv1.Table, opening float64) ([]draw, error) {
	const field = "value_draws"
	var (
		draws []draw
		// seen is by draw and station.
		seen    [][]bool
		refused error
	)
	numbers, absent, used := map[string]int{}, map[string]bool{}, false
	err := c.readColumns(field, table, []string{"draw", "station", "value"}, func(row int, columns []*tables.Column) {
		name, id := columns[0].ID(row), columns[1].ID(row)
		n, known := numbers[name]
		if !known {
			if n, numbers[name] = len(numbers), len(numbers); refused == nil {
				refused = c.admitDraws(ctx, n+1)
			}
			if refused == nil {
				draws, seen = append(draws, draw{name, c.values()}), append(seen, make([]bool, len(c.stations)))
			}
		}
		switch k, known := c.numbers[id]; {
		case !known:
			if !absent[id] {
				absent[id] = true
				c.Warnings.Note(absentStations, text.Quote(id))
			}
		case k < 0 || n >= len(draws) || c.stations[k].alwaysOnAir:
		case seen[n][k]:
			columns[1].Reject(row, "station %s already has a value in draw %s", text.Quote(id), text.Quote(name))
		case columns[2].Missing(row):
			columns[2].Reject(row, "the value is missing; it needs a number")
		default:
			draws[n].values[k], seen[n][k], used = amount(columns[2], row, false), true, true
		}
	})
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(c.admitDraws(ctx, len(numbers)), refused); err != nil {
		return nil, err
	}
	c.Warnings.NoEffect(!used, field, "it has no station that bids in the region")
	highest := 0.0
	for k, s := range c.stations {
		kept := false
		for n := 0; !s.alwaysOnAir && n < len(draws); n++ {
			if kept = kept || !seen[n][k]; seen[n][k] {
				highest = max(highest, draws[n].values[k]/s.volume)
			}
		}
		if kept && used {
			c.Warnings.Note(valuesKept, text.Quote(s.id))
		}
	}
	if highest > 0 && highest < opening/100 {
		c.Warnings.Note(smallValues, fmt.Sprintf("%.3g, against an opening price of %g", highest, opening))
	}
	for _, d := range draws {
		for k, s := range c.stations {
			if !s.alwaysOnAir && math.IsNaN(d.values[k]) {
				c.Faults.Add(field, "%s has no value for station %s, and nor has the table stations", d.describe(), text.Quote(s.id))
			}
		}
	}
	return draws, c.Faults.Err()
}
