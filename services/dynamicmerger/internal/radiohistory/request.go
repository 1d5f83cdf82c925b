package radiohistory

import (
	"context"
	"slices"

	"github.com/mergerlab/mergerlab/internal/budget"
	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/limit"
	"github.com/mergerlab/mergerlab/internal/optional"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/panel"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiomarket"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiosolve"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiostudy"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

const (
	defaultPeriods      = 20
	defaultPeriodMonths = 6
)

// simulation is a request that has been read.
type simulation struct {
	request *pb.SimulateRadioHistoryRequest
	// Each market has some copies, and each copy a history of some periods.
	markets      []market
	copies       int
	periods      int
	periodMonths int
}

// market is a market of the request's model, as it is stored and as it was read.
type market struct {
	stored  *pb.RadioMarket
	problem radiosolve.Problem
}

func read(reader *radiomarket.Reader, r *pb.SimulateRadioHistoryRequest) (simulation, error) {
	sources, err := reader.Open(r.GetModel())
	if err != nil {
		return simulation{}, err
	}
	s := simulation{
		request:      r,
		copies:       int(optional.Or(r.CopyCount, 1)),
		periods:      int(optional.Or(r.PeriodCount, defaultPeriods)),
		periodMonths: int(optional.Or(r.PeriodMonths, defaultPeriodMonths)),
	}
	for _, source := range sources {
		m, err := reader.MarketWithoutWarnings(source)
		if err != nil {
			return simulation{}, err
		}
		policy := reader.Policy(m, "policy", r.GetPolicy())
		sameFormats := slices.Equal(source.Message.GetFormats(), sources[0].Message.GetFormats())
		if r.GetSales() != nil && (!m.TwoSided() || !sameFormats) {
			reader.Faults.Add("sales", "%s needs quantity_competition, and the formats of the first market", m.Describe())
		}
		s.markets = append(s.markets, market{
			stored:  source.Message,
			problem: radiosolve.Problem{Market: m, Policies: []radio.Policy{policy}},
		})
	}

	if err := limit.Rows.Check("the simulation", s.snapshots()*s.stations(), "rows", "ask for fewer copies or periods"); err != nil {
		return simulation{}, err
	}
	if markets := s.copies * len(s.markets); markets > radiomarket.MaxMarkets {
		return simulation{}, fault.TooLarge("the simulation", markets, radiomarket.MaxMarkets, "markets", "ask for fewer copies")
	}
	return s, reader.Faults.Err()
}

// formats returns the formats that the table of sales has a dummy for.
func (s simulation) formats() []string {
	return s.markets[0].problem.Market.Model.Formats
}

// stations counts the stations in all copies of all markets, with their fringes.
func (s simulation) stations() int {
	stations := 0
	for _, m := range s.markets {
		read := m.problem.Market
		stations += s.copies * (read.Start.Stations() + radiostudy.CountStations(read.Model.Fringe.Stations))
	}
	return stations
}

// snapshots counts those of one history: the start, and the end of each period.
func (s simulation) snapshots() int {
	return s.periods + 1
}

// snapshotsWithSales returns how many of a history's last snapshots have sales.
func (s simulation) snapshotsWithSales() int {
	sales := s.request.GetSales()
	if sales == nil {
		return 0
	}
	return min(s.snapshots(), int(optional.Or(sales.MonthCount, panel.MaxMonths)))
}

// admit refuses a market that is past a limit, and reserves the memory of the games and the tables.
func (s simulation) admit(ctx context.Context) error {
	cellsPerStation := len(stationsHeader)*s.snapshots() + len(salesHeader(s.formats()))*s.snapshotsWithSales()
	tableBytes := budget.Cells(cellsPerStation * s.stations())
	monthsInAll := float64(s.copies * s.periods * s.periodMonths)
	for _, m := range s.markets {
		if _, err := m.problem.Measure(monthsInAll); err != nil {
			return err
		}
		if err := budget.Reserve(ctx, m.problem.Size().Bytes); err != nil {
			return err
		}
		if err := budget.ReserveResult(ctx, tableBytes); err != nil {
			return err
		}
	}
	return nil
}
