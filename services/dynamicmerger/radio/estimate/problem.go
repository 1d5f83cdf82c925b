package estimate

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio/history"
	"github.com/mergerlab/mergerlab/shared/parallel"
)

// Bounds on a market.
const (
	MaxFormats        = 8
	MaxNationalOwners = 7
	MaxStations       = 100
)

// Market is one market's data.
type Market struct {
	// Model gives the stage game and the discount rate. Fixed costs are a multiple of its PerStation, or of
	// [UsualProfit] if that is all 0. The model's other dynamic parts are not used.
	Model   radio.Model
	History *history.History
	// OwnershipCap is the cap that held in the market, or math.MaxInt.
	OwnershipCap int
	Group        int
}

// Problem is an estimation.
type Problem struct {
	// Markets have the same formats. Each group of markets has costs of moves and shock scales of its own.
	Markets []Market
	Groups  []string
	// ArrivalRates holds λ for each [Kind]. The data cannot tell λ from the costs: while moves are rare, k
	// times the rate adds σ·log k to each cost and changes little else.
	ArrivalRates [kinds]float64
	// Degree is the degree of the first stage's polynomials, from 1 to 3.
	Degree int
	// UnseenChanges is how many changes of format may happen between two snapshots beyond those that show.
	UnseenChanges int
	// ByOwnerType and ByChange split the cost of repositioning, and ByOwnerType splits its shock scale too. With
	// PerProfit, the mover's profit adds to costs and scales.
	ByOwnerType, ByChange, PerProfit bool
	// Held gives values, within [Bounds], to all the parameters of some names.
	Held map[string]float64
	// Paths is the number of paths to simulate from each latent state that lasted a month or more.
	Paths           int
	Seed            uint64
	ClusterByMarket bool
	// Reserve, unless nil, is asked for the memory that the two stages need.
	Reserve func(bytes float64) error
}

// maxDegree is the highest degree of the first stage's polynomials.
const maxDegree = 3

// Validate reports the first part that is out of range.
func (p Problem) Validate() error {
	if !p.validSettings() {
		return errors.New("an estimation needs a market, or two to cluster by, a degree from 1 to 3, two paths and positive arrival rates")
	}
	for name, x := range p.Held {
		least, most, known := Bounds(name)
		inRange := known && least <= x && x <= most
		if !inRange {
			return fmt.Errorf("the parameter %q cannot be held at %g", name, x)
		}
	}
	for g, group := range p.Groups {
		if !slices.ContainsFunc(p.Markets, func(m Market) bool { return m.Group == g }) {
			return fmt.Errorf("the group %q has no market", group)
		}
	}
	for k, m := range p.Markets {
		if err := p.validateMarket(m); err != nil {
			return &MarketError{Market: k, error: err}
		}
	}
	return nil
}

func (p Problem) validSettings() bool {
	leastMarkets := 1
	if p.ClusterByMarket {
		leastMarkets = 2
	}
	return len(p.Markets) >= leastMarkets &&
		p.Degree >= 1 && p.Degree <= maxDegree &&
		p.UnseenChanges >= 0 &&
		p.Paths >= 2 &&
		slices.Min(p.ArrivalRates[:]) > 0
}

func (p Problem) validateMarket(m Market) error {
	formats := m.Model.Formats
	fits := slices.Equal(formats, p.Markets[0].Model.Formats) &&
		len(formats) <= MaxFormats &&
		len(m.History.Owners) <= MaxNationalOwners &&
		len(m.History.Stations) <= MaxStations &&
		m.Group >= 0 && m.Group < len(p.Groups)
	if !fits {
		return fmt.Errorf("a market needs a group and the formats of the first, "+
			"and has at most %d formats, %d national owners and %d stations", MaxFormats, MaxNationalOwners, MaxStations)
	}
	return errors.Join(m.Model.Validate(), m.History.Validate(len(formats), m.OwnershipCap))
}

// Estimate runs both stages. A failure in one market is a [*MarketError], a [*CrowdedError] or a [*HorizonError].
func (p Problem) Estimate(ctx context.Context) (*Result, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	s, err := p.newSample(ctx)
	if err != nil {
		return nil, err
	}
	if p.Reserve != nil {
		if err := p.Reserve(s.firstStageBytes() + s.simulationBytes()); err != nil {
			return nil, err
		}
	}

	// The first stage fits the rates of moves.
	first, err := s.fitFirstStage(ctx)
	if err != nil {
		return nil, err
	}

	// Paths at those rates give every move's gain, as a linear function of the costs.
	gains, err := parallel.Map(ctx, "simulated values", len(s.markets), func(ctx context.Context, k int) (gains, error) {
		m := s.markets[k]
		g, err := m.simulateGains(ctx, first.policy(first.x, m), first.exposure[k], p.Paths, p.Seed)
		return g, m.blame(err)
	})
	if err != nil {
		return nil, err
	}

	// The second stage finds the costs at which those gains best explain the moves.
	l := s.newLayout()
	second, starts, err := l.fitSecondStage(ctx, gains)
	if err != nil {
		return nil, err
	}
	u, err := l.uncertainty(ctx, first, second, gains)
	if err != nil {
		return nil, err
	}
	return l.result(first, second, starts, u), nil
}
