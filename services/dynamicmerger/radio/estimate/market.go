package estimate

import (
	"context"
	"errors"
	"slices"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

// MarketError is a failure in one market.
type MarketError struct {
	Market int
	error
}

func (e *MarketError) Unwrap() error { return e.error }

// market is a [Market] with its latent states.
type market struct {
	Market
	shape
	// number is the market's place in the problem.
	number int
	// largest is the most stations that an owner can come to have.
	largest int
	// usualProfit is by format, and costBase is what fixed costs are a multiple of.
	usualProfit, costBase []float64
	// profitUnit is the mean usual profit in the market's group.
	profitUnit float64
	// situations are the positions of the latent states, and numbers finds them by their counts.
	situations []position
	numbers    map[string]int32
	intervals  []*interval
}

func newMarket(data Market, number int, arrival [kinds]float64) *market {
	return &market{
		Market: data,
		shape: shape{
			owners:       len(data.History.Owners),
			formats:      len(data.Model.Formats),
			ownershipCap: data.OwnershipCap,
			arrival:      arrival,
		},
		number:  number,
		numbers: map[string]int32{},
	}
}

// blame names the market in an error that its stage game caused, and leaves any other error alone.
func (m *market) blame(err error) error {
	var stage *radio.StageError
	if errors.As(err, &stage) || errors.Is(err, ErrNoProfit) {
		return &MarketError{Market: m.number, error: err}
	}
	return err
}

// firstState returns the state at the first snapshot.
func (m *market) firstState() radio.State {
	return m.History.State(m.History.Snapshots[0].Stations, m.formats)
}

// prepare lists the latent states, with up to unseen changes beyond those that show, and solves their stage games.
func (m *market) prepare(ctx context.Context, unseen int) error {
	for snapshot := range len(m.History.Snapshots) - 1 {
		in, err := m.newInterval(ctx, snapshot, unseen)
		if err != nil {
			return err
		}
		m.intervals = append(m.intervals, in)
	}

	stage, err := m.newStage(ctx)
	if err != nil {
		return err
	}
	for k := range m.situations {
		if err := stage.solve(ctx, &m.situations[k]); err != nil {
			return err
		}
	}

	// An owner can buy up to the cap, or may start above it.
	m.largest = min(m.ownershipCap, len(m.History.Stations))
	for slot := range m.owners {
		size, _ := m.holding(&m.situations[0], slot)
		m.largest = max(m.largest, size)
	}

	m.usualProfit, err = UsualProfit(ctx, m.Model, len(m.History.Stations))
	if err != nil {
		return err
	}
	if slices.Max(m.usualProfit) <= 0 {
		return ErrNoProfit
	}
	m.costBase = m.Model.FixedCost.PerStation
	if slices.Max(m.costBase) == 0 {
		m.costBase = m.usualProfit
	}
	return nil
}

// situation returns the number of the position with the given sorted counts, and adds the position if it is new.
func (m *market) situation(counts []uint8) int32 {
	if number, known := m.numbers[string(counts)]; known {
		return number
	}
	number := int32(len(m.situations))
	m.numbers[string(counts)] = number
	m.situations = append(m.situations, newPosition(counts))
	return number
}

// UsualProfit returns a station's variable profit in each format, if local owners have all the stations
// and every format has an equal number of them, rounded up.
func UsualProfit(ctx context.Context, model radio.Model, stations int) ([]float64, error) {
	formats := len(model.Formats)
	perFormat := (stations + formats - 1) / formats
	even := radio.State{Local: slices.Repeat([]int{perFormat}, formats)}
	solver, err := radio.NewStageSolver(ctx, model, even)
	if err != nil {
		return nil, err
	}
	profits := make([]float64, formats)
	err = solver.Profits(ctx, profits, even)
	return profits, err
}
