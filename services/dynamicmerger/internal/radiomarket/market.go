package radiomarket

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/optional"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiostudy"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

// LocalOwner is the name in results of any local owner.
const LocalOwner = "local"

// Message is a message that describes a radio market.
type Message interface {
	GetFormats() []string
	GetPriceCompetition() *pb.RadioPriceCompetition
	GetQuantityCompetition() *pb.RadioQuantityCompetition
	GetNationalOwners() []*pb.RadioNationalOwner
	GetLocalStations() []int32
	GetFringe() *pb.RadioFringe
	GetFixedCost() *pb.RadioFixedCost
	GetMarginalCostSynergy() *pb.RadioMarginalCostSynergy
	GetAcquisition() *pb.RadioAcquisition
	GetRepositioning() *pb.RadioRepositioning
	GetDiscountRate() float64
	GetMyopic() bool
	GetLicensedStations() int32
}

// Place says where a market stands in its request.
type Place struct {
	// Field starts the paths of the market's fields, as "markets[1]." does.
	Field string
	// Name is empty unless the request names its markets.
	Name string
}

// Describe names the market in a message.
func (p Place) Describe() string {
	if p.Name == "" {
		return "the market"
	}
	return text.Quote(p.Name)
}

// Market is a market that has been read. Nothing changes it afterwards.
type Market struct {
	Place
	Model radio.Model
	// Start is the present state, and Owners holds the names of its national owners.
	Start  radio.State
	Owners []string
	// Licensed is the number of stations by which the law sets the ownership cap.
	Licensed int
}

// TwoSided reports whether the market's stations sell advertising.
func (m Market) TwoSided() bool {
	_, twoSided := m.Model.Stage.(radio.QuantityCompetition)
	return twoSided
}

// Market reads a market, and checks what the rules on single fields cannot. It returns an error only for a table that
// cannot be read, or a size past a limit.
func (r *Reader) Market(place Place, given Message) (Market, error) {
	f := fields{
		Reader:  r,
		place:   place,
		formats: r.Formats(place.Field+"formats", given.GetFormats()),
	}
	start, owners := f.readOwners(given)
	stations := start.Stations()
	if stations > radio.MaxStations {
		return Market{}, fault.TooLarge(place.Describe(), stations, radio.MaxStations, "stations", "move the small ones to the fringe")
	}
	if stations == 0 {
		f.reject("local_stations", "the market has no station outside the fringe; give local_stations, or stations to a national owner")
	}

	model, err := f.readModel(given)
	if err != nil {
		return Market{}, err
	}
	listed := stations + radiostudy.CountStations(model.Fringe.Stations)
	licensed := cmp.Or(int(given.GetLicensedStations()), listed)
	if licensed < stations {
		f.reject("licensed_stations", "it is %d, but the national and local owners alone have %d stations", licensed, stations)
	}
	return Market{
		Place:    place,
		Model:    model,
		Start:    start,
		Owners:   owners,
		Licensed: licensed,
	}, nil
}

// MarketWithoutWarnings is [Reader.Market] for a call that reports no surplus, and so has no use for its warnings.
func (r *Reader) MarketWithoutWarnings(source Source) (Market, error) {
	before := slices.Clone(r.Warnings)
	market, err := r.Market(source.Place, source.Message)
	r.Warnings = before
	return market, err
}

// Formats reads the names of the formats, which must differ.
func (r *Reader) Formats(field string, given []string) []string {
	var formats []string
	for k, name := range given {
		formats = append(formats, r.NewName(fmt.Sprintf("%s[%d]", field, k), name, fmt.Sprint("format ", k+1), formats))
	}
	return formats
}

// readOwners returns the present state, and the names of its national owners.
func (f fields) readOwners(given Message) (start radio.State, names []string) {
	start.Local = f.counts("local_stations", given.GetLocalStations())
	for k, owner := range given.GetNationalOwners() {
		field := fmt.Sprintf("national_owners[%d]", k)
		start.National = append(start.National, f.counts(field+".stations", owner.GetStations()))
		taken := append([]string{LocalOwner}, names...)
		names = append(names, f.NewName(f.path(field+".name"), owner.GetName(), fmt.Sprint("national ", k+1), taken))
	}
	return start, names
}

func (f fields) readModel(given Message) (radio.Model, error) {
	model := radio.Model{
		Formats:      f.formats,
		FixedCost:    f.readFixedCost(given.GetFixedCost()),
		DiscountRate: given.GetDiscountRate(),
		Myopic:       given.GetMyopic(),
	}
	stage, marginalCost, err := f.readStage(given)
	if err != nil {
		return radio.Model{}, err
	}
	model.Stage = stage
	model.Synergy = f.readSynergy(given.GetMarginalCostSynergy(), slices.Min(marginalCost))
	model.Fringe = f.readFringe(given.GetFringe(), marginalCost, model.FixedCost.PerStation)
	model.Acquisition = f.readAcquisition(given.GetAcquisition())
	model.NationalRepositioning, model.LocalRepositioning = f.readRepositioning(given.GetRepositioning())
	return model, nil
}

func (f fields) readFixedCost(given *pb.RadioFixedCost) radio.FixedCost {
	given = cmp.Or(given, &pb.RadioFixedCost{})
	return radio.FixedCost{
		PerStation:        f.byFormat("fixed_cost.per_station", given.GetPerStation(), 0),
		FormatExponent:    optional.Or(given.FormatExponent, 1),
		PortfolioExponent: optional.Or(given.PortfolioExponent, 1),
		NationalFactor:    optional.Or(given.NationalFactor, 1),
	}
}

// readSynergy takes the lowest marginal cost of any format, which the synergy must not take below 0.
func (f fields) readSynergy(given *pb.RadioMarginalCostSynergy, lowestCost float64) radio.Synergy {
	synergy := radio.Synergy{Factors: given.GetPortfolioFactors(), SameFormat: given.GetSameFormat()}
	factors := synergy.Factors
	if len(factors) > 1 {
		// The first factor is for an owner of one station, who has no other station in its format.
		factors = factors[1:]
	}
	if len(factors) > 0 {
		lowestCost *= slices.Min(factors)
	}
	if lowestCost+synergy.SameFormat < 0 {
		f.reject("marginal_cost_synergy.same_format", "it is %g, which would take a marginal cost of %g below 0",
			synergy.SameFormat, lowestCost)
	}
	return synergy
}

// readFringe takes the costs of the other stations, which are the fringe's by default.
func (f fields) readFringe(given *pb.RadioFringe, marginalCost, fixedCost []float64) radio.Fringe {
	return radio.Fringe{
		Stations:     f.counts("fringe.stations", given.GetStations()),
		Quality:      f.byFormat("fringe.quality", given.GetQuality(), 0),
		MarginalCost: f.byFormat("fringe.marginal_cost", given.GetMarginalCost(), marginalCost...),
		FixedCost:    f.byFormat("fringe.fixed_cost", given.GetFixedCost(), fixedCost...),
	}
}

// State reads a further state of a market.
func (r *Reader) State(m Market, field string, given *pb.RadioState) radio.State {
	f := fields{Reader: r, place: m.Place, formats: m.Model.Formats}
	state := radio.State{Local: f.counts(field+".local_stations", given.GetLocalStations())}
	for k, portfolio := range given.GetNationalStations() {
		stations := f.counts(fmt.Sprintf("%s.national_stations[%d]", field, k), portfolio.GetStations())
		state.National = append(state.National, stations)
	}
	switch {
	case len(state.National) != len(m.Owners):
		f.reject(field+".national_stations", "it has %d portfolios, but needs one for each of the %d national owners",
			len(state.National), len(m.Owners))
	case state.Stations() != m.Start.Stations():
		f.reject(field, "it has %d stations, but the market has %d outside the fringe, and that number never changes",
			state.Stations(), m.Start.Stations())
	}
	return state
}
