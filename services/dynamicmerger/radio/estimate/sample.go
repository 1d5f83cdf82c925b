package estimate

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
	"github.com/mergerlab/mergerlab/shared/parallel"
)

// MarketError is a failure in one market.
type MarketError struct {
	Market int
	error
}

func (e *MarketError) Unwrap() error { return e.error }

// Errors that leave nothing to estimate.
var (
	ErrNoMoves  = errors.New("no station is ever bought or changes its format, so the histories say nothing about costs")
	ErrNoProfit = errors.New("stations outside the fringe earn nothing in the stage game")
)

// market is one with its latent states.
type market struct {
	Market
	shape
	number int
	// largest is the most stations that an owner can come to have.
	largest int
	// usualProfit is by format, and costBase is what fixed costs are a multiple of. profitUnit is the mean
	// usual profit in the market's group.
	usualProfit, costBase []float64
	profitUnit            float64
	// situations are the positions of the latent states, and numbers finds them by their counts.
	situations []position
	numbers    map[string]int32
	intervals  []*interval
}

func (m *market) blame(err error) error {
	var stage *radio.StageError
	if errors.As(err, &stage) || errors.Is(err, ErrNoProfit) {
		return &MarketError{m.number, err}
	}
	return err
}

// sample is a problem that is ready for both stages.
type sample struct {
	Problem
	markets []*market
	// arrival is 0 for a kind of move that the histories never show.
	arrival [kinds]float64
	// seen counts the moves that they show, by kind and pair of formats.
	seen [kinds][]int
	// meanIndex gives every open move of a kind about the sample's mean rate.
	meanIndex [kinds]float64
}

func (s *sample) formats() []string { return s.Markets[0].Model.Formats }

// countMoves takes a station that is bought and changed between two snapshots to be changed by its buyer.
func (s *sample) countMoves() {
	formats := len(s.formats())
	for kind := range kinds {
		s.seen[kind] = make([]int, formats*formats)
	}
	var possible [kinds]bool
	for _, m := range s.Markets {
		for k, after := range m.History.Snapshots[1:] {
			for j, now := range after.Stations {
				was, kind := m.History.Snapshots[k].Stations[j], NationalRepositioning
				if now.Owner == radio.LocalOwner {
					kind = LocalRepositioning
				}
				if was.Owner != now.Owner {
					s.seen[Acquisition][was.Format*(formats+1)]++
					possible[Acquisition] = true
				}
				if was.Format != now.Format {
					s.seen[kind][was.Format*formats+now.Format]++
					possible[kind] = true
				}
			}
		}
	}
	for kind, rate := range s.ArrivalRates {
		if possible[kind] {
			s.arrival[kind] = rate
		}
	}
}

func (p Problem) newSample(ctx context.Context) (*sample, error) {
	s := &sample{Problem: p, markets: make([]*market, len(p.Markets))}
	if s.countMoves(); s.arrival == [kinds]float64{} {
		return nil, ErrNoMoves
	}
	err := parallel.For(ctx, "latent states", len(p.Markets), func(ctx context.Context, k int) error {
		h := p.Markets[k].History
		m := &market{Market: p.Markets[k], shape: shape{len(h.Owners), len(s.formats()), p.Markets[k].OwnershipCap, s.arrival}, number: k, numbers: map[string]int32{}}
		s.markets[k] = m
		return m.blame(m.prepare(ctx, p.UnseenChanges))
	})
	if err != nil {
		return nil, err
	}
	profits, markets := make([]float64, len(p.Groups)), make([]float64, len(p.Groups))
	var (
		menu menu
		open [kinds]float64
	)
	for _, m := range s.markets {
		profits[m.Group], markets[m.Group] = profits[m.Group]+floats.Sum(m.usualProfit)/float64(m.formats), markets[m.Group]+1
		for _, in := range m.intervals {
			for _, spell := range in.spells {
				for _, c := range menu.list(&m.shape, &m.situations[spell.situations[0]]) {
					for _, move := range c.moves {
						open[c.kind] += spell.months * m.arrival[c.kind] * c.like * move.count
					}
				}
			}
		}
	}
	for _, m := range s.markets {
		m.profitUnit = profits[m.Group] / markets[m.Group]
	}
	for kind, seen := range s.seen {
		moves := 0.5
		for _, n := range seen {
			moves += float64(n)
		}
		s.meanIndex[kind] = math.Log(moves / (moves + open[kind]))
	}
	return s, nil
}

func (m *market) prepare(ctx context.Context, unseen int) error {
	for k := range len(m.History.Snapshots) - 1 {
		in, err := m.newInterval(ctx, k, unseen)
		if err != nil {
			return err
		}
		m.intervals = append(m.intervals, in)
	}
	stage, err := m.newStage(ctx)
	for k := 0; err == nil && k < len(m.situations); k++ {
		err = stage.solve(ctx, &m.situations[k])
	}
	if err != nil {
		return err
	}
	m.largest = min(m.ownershipCap, len(m.History.Stations))
	for slot := range m.owners {
		size, _ := m.holding(&m.situations[0], slot)
		m.largest = max(m.largest, size)
	}
	if m.usualProfit, err = UsualProfit(ctx, m.Model, len(m.History.Stations)); err != nil {
		return err
	}
	if m.costBase = m.Model.FixedCost.PerStation; slices.Max(m.costBase) == 0 {
		m.costBase = m.usualProfit
	}
	if slices.Max(m.usualProfit) <= 0 {
		return ErrNoProfit
	}
	return nil
}

// UsualProfit returns a station's variable profit in each format, if local owners have all of some stations
// and every format has an equal number of them, rounded up.
func UsualProfit(ctx context.Context, model radio.Model, stations int) ([]float64, error) {
	formats := len(model.Formats)
	even, profits := radio.State{Local: slices.Repeat([]int{(stations + formats - 1) / formats}, formats)}, make([]float64, formats)
	solver, err := radio.NewStageSolver(ctx, model, even)
	if err != nil {
		return nil, err
	}
	return profits, solver.Profits(ctx, profits, even)
}
