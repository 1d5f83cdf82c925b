package inference

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/mergerlab/mergerlab/internal/stream"
	"github.com/mergerlab/mergerlab/shared/parallel"
)

// usableShare is the share of replications that must give a parameter for it to get a standard error.
const usableShare = 0.75

// Bootstrap is the block bootstrap over markets. The zero value does nothing.
type Bootstrap struct {
	Replications int
	Seed         uint64
}

// Replication is one estimate on drawn markets.
type Replication[Kept any] struct {
	// Lists are in the order of those given to [Run].
	Lists [][]Parameter
	// Kept is what else the caller wants of it.
	Kept Kept
	// Flaw, if not nil, says why it failed.
	Flaw *Flaw
}

// Run replaces the standard errors in each list of parameters with the bootstrap's, and returns the
// replications that succeeded. An error of replicate that is a [*Flaw] marks one that failed.
func Run[Kept any](ctx context.Context, b Bootstrap, markets int, lists [][]Parameter, caveats *Caveats,
	replicate func(ctx context.Context, replication int, markets []int) (Replication[Kept], error),
) ([]Replication[Kept], error) {
	if b.Replications == 0 {
		return nil, nil
	}
	if markets < 2 {
		return nil, Flawed("bootstrap", "it draws whole markets, and the panel has only one")
	}
	draws, err := parallel.Map(ctx, "bootstrap", b.Replications, func(ctx context.Context, r int) (Replication[Kept], error) {
		random, drawn := stream.New(b.Seed, stream.Bootstrap, r), make([]int, markets)
		for k := range drawn {
			drawn[k] = random.IntN(markets)
		}
		again, err := replicate(ctx, r, drawn)
		if errors.As(err, &again.Flaw) {
			err = nil
		}
		return again, err
	})
	if err != nil {
		return nil, err
	}
	succeeded, cause := 0, ""
	for _, draw := range draws {
		if draw.Flaw == nil {
			draws[succeeded] = draw
			succeeded++
		} else if cause == "" {
			cause = draw.Flaw.Message
		}
	}
	if succeeded < b.Replications {
		caveats.Add(ReplicationFailed, "%d of %d (in the first, %s)", b.Replications-succeeded, b.Replications, cause)
	}
	for l, list := range lists {
		again := map[[2]string][]Parameter{}
		for _, draw := range draws[:succeeded] {
			for _, p := range draw.Lists[l] {
				again[[2]string{p.Name, p.Firm}] = append(again[[2]string{p.Name, p.Firm}], p)
			}
		}
		for k := range list {
			p := &list[k]
			if !b.summarise(p, again[[2]string{p.Name, p.Firm}]) {
				p.Reason = "over a quarter of the replications did not identify it"
			}
			p.Freedom = max(min(markets, succeeded)-1, 0)
		}
	}
	return draws[:succeeded], nil
}

// summarise sets a parameter's standard errors, and reports whether the replications allowed it.
func (b Bootstrap) summarise(p *Parameter, again []Parameter) bool {
	spread := func(ofSet func(Parameter) float64) float64 {
		var values []float64
		for _, q := range again {
			if x := ofSet(q); q.Status == SetIdentified && !math.IsInf(x, 0) && !math.IsNaN(x) {
				values = append(values, x)
			} else if q.Known() {
				values = append(values, q.Value)
			}
		}
		if len(values) < 2 || float64(len(values)) < usableShare*float64(b.Replications) {
			return math.NaN()
		}
		return stat.StdDev(values, nil)
	}
	lower, upper := spread(func(q Parameter) float64 { return q.SetLower }), spread(func(q Parameter) float64 { return q.SetUpper })
	switch p.Status {
	case Estimated:
		p.StandardError = max(lower, upper)
		return !math.IsNaN(p.StandardError)
	case SetIdentified:
		p.SetLowerError, p.SetUpperError = lower, upper
	default:
	}
	return true
}
