package estimate

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio/history"
	"github.com/mergerlab/mergerlab/shared/parallel"
)

// Errors that leave nothing to estimate.
var (
	ErrNoMoves  = errors.New("no station is ever bought or changes its format, so the histories say nothing about costs")
	ErrNoProfit = errors.New("stations outside the fringe earn nothing in the stage game")
)

// sample is a problem that is ready for both stages.
type sample struct {
	Problem
	markets []*market
	// arrival is λ, or 0 for a kind of move that the histories never show.
	arrival [kinds]float64
	// seen counts the moves that the histories show, by kind and pair of formats.
	seen [kinds][]int
	// meanIndex is the logit index that gives every open move of a kind about the sample's mean rate.
	meanIndex [kinds]float64
}

func (s *sample) formats() []string { return s.Markets[0].Model.Formats }

func (p Problem) newSample(ctx context.Context) (*sample, error) {
	s := &sample{Problem: p, markets: make([]*market, len(p.Markets))}
	s.countMoves()
	if s.arrival == [kinds]float64{} {
		return nil, ErrNoMoves
	}
	err := parallel.For(ctx, "latent states", len(p.Markets), func(ctx context.Context, k int) error {
		m := newMarket(p.Markets[k], k, s.arrival)
		s.markets[k] = m
		return m.blame(m.prepare(ctx, p.UnseenChanges))
	})
	if err != nil {
		return nil, err
	}
	s.setProfitUnits()
	s.setMeanIndices()
	return s, nil
}

// countMoves counts the moves that the snapshots show, and sets the arrival rates of their kinds.
func (s *sample) countMoves() {
	formats := len(s.formats())
	for kind := range kinds {
		s.seen[kind] = make([]int, formats*formats)
	}
	for _, m := range s.Markets {
		snapshots := m.History.Snapshots
		for k := 1; k < len(snapshots); k++ {
			for j, after := range snapshots[k].Stations {
				s.countStation(snapshots[k-1].Stations[j], after)
			}
		}
	}
}

// countStation counts one station's moves between two snapshots. A station that is both bought and changed counts as
// changed by its buyer.
func (s *sample) countStation(before, after history.Station) {
	formats := len(s.formats())
	count := func(kind Kind, from, to int) {
		s.seen[kind][from*formats+to]++
		s.arrival[kind] = s.ArrivalRates[kind]
	}
	if before.Owner != after.Owner {
		count(Acquisition, before.Format, before.Format)
	}
	if before.Format == after.Format {
		return
	}
	if after.Owner == radio.LocalOwner {
		count(LocalRepositioning, before.Format, after.Format)
	} else {
		count(NationalRepositioning, before.Format, after.Format)
	}
}

// setProfitUnits gives each market the mean usual profit in its group.
func (s *sample) setProfitUnits() {
	profits := make([]float64, len(s.Groups))
	markets := make([]float64, len(s.Groups))
	for _, m := range s.markets {
		profits[m.Group] += floats.Sum(m.usualProfit) / float64(m.formats)
		markets[m.Group]++
	}
	for _, m := range s.markets {
		m.profitUnit = profits[m.Group] / markets[m.Group]
	}
}

// setMeanIndices compares the moves of each kind that were made with the alternatives that were offered.
func (s *sample) setMeanIndices() {
	// Half a move is added to each kind, so that a kind without moves has a finite index.
	const addedMoves = 0.5
	offered := s.offeredAlternatives()
	for kind, seen := range s.seen {
		moves := addedMoves
		for _, n := range seen {
			moves += float64(n)
		}
		s.meanIndex[kind] = math.Log(moves / (moves + offered[kind]))
	}
}

// offeredAlternatives returns about how many alternatives of each kind the owners saw. A spell's first latent state
// stands for the whole spell.
func (s *sample) offeredAlternatives() [kinds]float64 {
	var (
		menu    menu
		offered [kinds]float64
	)
	for _, m := range s.markets {
		for _, in := range m.intervals {
			for _, spell := range in.spells {
				first := &m.situations[spell.situations[0]]
				for _, c := range menu.list(&m.shape, first) {
					for _, move := range c.moves {
						offered[c.kind] += spell.months * m.arrival[c.kind] * c.like * move.count
					}
				}
			}
		}
	}
	return offered
}
