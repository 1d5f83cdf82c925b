package inference

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/mergerlab/mergerlab/internal/stream"
	"github.com/mergerlab/mergerlab/shared/parallel"
)

// usableShare is the share of replications that must give a parameter for the parameter to get a standard error.
const usableShare = 0.75

// Bootstrap is the block bootstrap over markets. The zero value does nothing.
type Bootstrap struct {
	Replications int
	Seed         uint64
}

// Replication is one estimate on drawn markets.
type Replication[Kept any] struct {
	// Lists are in the order of the lists given to [Run].
	Lists [][]Parameter
	// Kept is whatever else the caller wants from the estimate.
	Kept Kept
	// Flaw, if not nil, says why the estimate failed.
	Flaw *Flaw
}

// Run replaces the standard errors in each list of parameters with the bootstrap's, and returns the
// replications that succeeded. If replicate returns a [*Flaw], that replication failed and the others go on.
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
		draw, err := replicate(ctx, r, b.drawMarkets(r, markets))
		if flaw, isFlaw := errors.AsType[*Flaw](err); isFlaw {
			draw.Flaw = flaw
			return draw, nil
		}
		return draw, err
	})
	if err != nil {
		return nil, err
	}
	succeeded := dropFailures(draws, caveats)

	// The spread of the replications is no better known than either the markets or the replications allow.
	freedom := max(min(markets, len(succeeded))-1, 0)
	for l, list := range lists {
		estimates := estimatesByName(succeeded, l)
		for k := range list {
			p := &list[k]
			b.setErrors(p, estimates[p.key()])
			p.Freedom = freedom
		}
	}
	return succeeded, nil
}

// drawMarkets returns the positions of the markets of one replication, drawn with replacement.
func (b Bootstrap) drawMarkets(replication, markets int) []int {
	random := stream.New(b.Seed, stream.Bootstrap, replication)
	drawn := make([]int, markets)
	for k := range drawn {
		drawn[k] = random.IntN(markets)
	}
	return drawn
}

// dropFailures returns the replications that succeeded, and adds a caveat if any failed.
func dropFailures[Kept any](draws []Replication[Kept], caveats *Caveats) []Replication[Kept] {
	succeeded := make([]Replication[Kept], 0, len(draws))
	firstCause := ""
	for _, draw := range draws {
		switch {
		case draw.Flaw == nil:
			succeeded = append(succeeded, draw)
		case firstCause == "":
			firstCause = draw.Flaw.Message
		}
	}
	if failed := len(draws) - len(succeeded); failed > 0 {
		caveats.Add(ReplicationFailed, "%d of %d (in the first, %s)", failed, len(draws), firstCause)
	}
	return succeeded
}

// parameterKey identifies a parameter within a list. A position would not, since a replication may lack some parameters.
type parameterKey struct{ name, firm string }

func (p Parameter) key() parameterKey { return parameterKey{name: p.Name, firm: p.Firm} }

// estimatesByName gathers the replications' estimates of each parameter in one of their lists.
func estimatesByName[Kept any](draws []Replication[Kept], list int) map[parameterKey][]Parameter {
	estimates := map[parameterKey][]Parameter{}
	for _, draw := range draws {
		for _, p := range draw.Lists[list] {
			estimates[p.key()] = append(estimates[p.key()], p)
		}
	}
	return estimates
}

// setErrors sets a parameter's standard errors from its estimates in the replications.
func (b Bootstrap) setErrors(p *Parameter, estimates []Parameter) {
	// A replication may give a set where the whole panel gave a point, or the other way round. A point counts as both
	// ends of a set.
	lower := b.spread(estimates, func(q Parameter) float64 { return q.SetLower })
	upper := b.spread(estimates, func(q Parameter) float64 { return q.SetUpper })
	switch p.Status {
	case Estimated:
		p.StandardError = max(lower, upper)
		if math.IsNaN(p.StandardError) {
			p.Reason = "over a quarter of the replications did not identify it"
		}
	case SetIdentified:
		p.SetLowerError = lower
		p.SetUpperError = upper
	default:
		// A parameter that is held, at a bound or not identified has no standard error.
	}
}

// spread returns the standard deviation of some estimates, in which a set counts as one of its ends. It returns NaN if
// too few of the replications give a finite value.
func (b Bootstrap) spread(estimates []Parameter, endOf func(Parameter) float64) float64 {
	var values []float64
	for _, q := range estimates {
		end := endOf(q)
		switch {
		case q.Known():
			values = append(values, q.Value)
		case q.Status == SetIdentified && !math.IsInf(end, 0) && !math.IsNaN(end):
			values = append(values, end)
		}
	}
	if len(values) < 2 || float64(len(values)) < usableShare*float64(b.Replications) {
		return math.NaN()
	}
	return stat.StdDev(values, nil)
}
