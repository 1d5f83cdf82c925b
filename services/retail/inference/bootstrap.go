package inference

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/mergerlab/mergerlab/services/retail/internal/stream"
	"github.com/mergerlab/mergerlab/shared/parallel"
)

// usableShare is the share of replications that must give a parameter for it to get a standard error.
const usableShare = 0.75

// Bootstrap is the block bootstrap over markets. The zero value does nothing.
type Bootstrap struct {
	Replications int
	Seed         uint64
}

// Replicate estimates again on the drawn markets. It returns lists in the order of those given to
// [Bootstrap.Run]. A [*Flaw] marks a replication that failed.
type Replicate func(ctx context.Context, replication int, markets []int) ([][]Parameter, error)

// Run replaces the standard errors in each list of parameters with the bootstrap's, and returns the
// number of replications that succeeded.
func (b Bootstrap) Run(ctx context.Context, markets int, lists [][]Parameter, caveats *Caveats, replicate Replicate) (int, error) {
	if b.Replications == 0 {
		return 0, nil
	}
	if markets < 2 {
		return 0, Flawed("bootstrap", "it draws whole markets, and the panel has only one")
	}
	draws, flaws := make([][][]Parameter, b.Replications), make([]*Flaw, b.Replications)
	err := parallel.For(ctx, "bootstrap", b.Replications, func(ctx context.Context, r int) (err error) {
		random, drawn := stream.New(b.Seed, stream.Bootstrap, r), make([]int, markets)
		for k := range drawn {
			drawn[k] = random.IntN(markets)
		}
		if draws[r], err = replicate(ctx, r, drawn); errors.As(err, &flaws[r]) {
			return nil
		}
		return err
	})
	if err != nil {
		return 0, err
	}
	succeeded, cause := 0, ""
	for r, flaw := range flaws {
		if flaw == nil {
			draws[succeeded] = draws[r]
			succeeded++
		} else if cause == "" {
			cause = flaw.Message
		}
	}
	if succeeded < b.Replications {
		caveats.Add(ReplicationFailed, "%d of %d (in the first, %s)", b.Replications-succeeded, b.Replications, cause)
	}
	for l, list := range lists {
		again := map[[2]string][]Parameter{}
		for _, draw := range draws[:succeeded] {
			for _, p := range draw[l] {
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
	return succeeded, nil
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
