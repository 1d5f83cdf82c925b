package dynamicmerger

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/optional"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

// marketRequest is a message that describes a radio market.
type marketRequest interface {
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

// radioCall gathers what is found over all the markets of one request.
type radioCall struct {
	intake.Intake
	// tastes counts the simulated listeners times the formats.
	tastes int
}

// market is a request's market. Its plan starts with the present state.
type market struct {
	radio.Plan
	call *radioCall
	// field starts the paths of its fields. name is empty unless the request names markets.
	field, name string
	owners      []string
	licensed    int
}

// localOwner is the name in results of any local owner.
const localOwner = "local"

// readMarket checks what the rules on single fields cannot. Its error is for a table that cannot be
// read, or a size past a limit.
func (c *radioCall) readMarket(field, name string, r marketRequest) (*market, error) {
	m := &market{call: c, field: field, name: name}
	m.Model = radio.Model{DiscountRate: r.GetDiscountRate(), Myopic: r.GetMyopic()}
	for f, format := range r.GetFormats() {
		m.Model.Formats = append(m.Model.Formats, c.newName(fmt.Sprintf("%sformats[%d]", field, f), format, fmt.Sprint("format ", f+1), m.Model.Formats))
	}
	start := radio.State{Local: m.counts("local_stations", r.GetLocalStations())}
	for k, owner := range r.GetNationalOwners() {
		at := fmt.Sprintf("national_owners[%d]", k)
		start.National = append(start.National, m.counts(at+".stations", owner.GetStations()))
		m.owners = append(m.owners, c.newName(field+at+".name", owner.GetName(), fmt.Sprint("national ", k+1), append([]string{localOwner}, m.owners...)))
	}
	m.States = []radio.State{start}
	if n := start.Stations(); n > radio.MaxStations {
		return nil, fault.TooLarge(m.describe(), n, radio.MaxStations, "stations", "move the small ones to the fringe")
	} else if n == 0 {
		m.reject("local_stations", "the market has no station outside the fringe; give local_stations, or stations to a national owner")
	}

	fixed := cmp.Or(r.GetFixedCost(), &pb.RadioFixedCost{})
	m.Model.FixedCost = radio.FixedCost{
		PerStation:     m.byFormat("fixed_cost.per_station", fixed.GetPerStation(), 0),
		FormatExponent: optional.Or(fixed.FormatExponent, 1), PortfolioExponent: optional.Or(fixed.PortfolioExponent, 1), NationalFactor: optional.Or(fixed.NationalFactor, 1),
	}
	marginalCost, err := m.readStage(r)
	if err != nil {
		return nil, err
	}
	m.readSynergy(r.GetMarginalCostSynergy(), slices.Min(marginalCost))
	m.readFringe(r.GetFringe(), marginalCost)
	m.readAcquisition(r.GetAcquisition())
	m.readRepositioning(r.GetRepositioning())

	listed := start.Stations() + count(m.Model.Fringe.Stations)
	if m.licensed = cmp.Or(int(r.GetLicensedStations()), listed); m.licensed < start.Stations() {
		m.reject("licensed_stations", "it is %d, but the national and local owners alone have %d stations", m.licensed, start.Stations())
	}
	return m, nil
}

// readQuietly is readMarket without its warnings, for a call that reports no surplus.
func (c *radioCall) readQuietly(from source) (*market, error) {
	warnings := slices.Clone(c.Warnings)
	m, err := c.readMarket(from.field, from.name, from)
	c.Warnings = warnings
	return m, err
}

// newName returns the name in a field, which must not be taken.
func (c *radioCall) newName(field, given, otherwise string, taken []string) string {
	name := cmp.Or(strings.TrimSpace(given), otherwise)
	if slices.Contains(taken, name) {
		c.Faults.Add(field, "the name %s is taken; results could not tell the two apart", text.Quote(name))
	}
	return name
}

func (m *market) reject(field, format string, args ...any) {
	m.call.Faults.Add(m.field+field, format, args...)
}

// describe names the market in a message.
func (m *market) describe() string {
	if m.name == "" {
		return "the market"
	}
	return text.Quote(m.name)
}

func (m *market) rejectLength(field string, n int, orElse string) {
	formats := m.Model.Formats
	m.reject(field, "it has a length of %d, but needs one value for each format (%s)%s", n, text.List(formats, len(formats), 6), orElse)
}

// counts reads stations by format. An empty list is none.
func (m *market) counts(field string, given []int32) []int {
	counts := make([]int, len(m.Model.Formats))
	if len(given) != len(counts) && len(given) > 0 {
		m.rejectLength(field, len(given), "")
	}
	for f := range min(len(given), len(counts)) {
		counts[f] = int(given[f])
	}
	return counts
}

// byFormat reads a list in which one value may stand for all. An empty one takes the fallback, which
// is one value too, or one for each format.
func (m *market) byFormat(field string, given []float64, fallback ...float64) []float64 {
	formats := len(m.Model.Formats)
	if len(given) == 0 {
		given = fallback
	}
	if len(given) == formats {
		return given
	}
	if len(given) != 1 {
		m.rejectLength(field, len(given), ", or one for all")
		return make([]float64, formats)
	}
	return slices.Repeat(given, formats)
}

// oneOrByFormat reads a message's field for all formats, and its twin format_NAMEs.
func (m *market) oneOrByFormat(message, name string, forAll float64, byFormat []float64) []float64 {
	if forAll != 0 && len(byFormat) > 0 {
		m.reject(message+"."+name, "give either this or format_%ss, not both", name)
	}
	return m.byFormat(message+".format_"+name+"s", byFormat, forAll)
}

func newRadioCall(ctx context.Context) *radioCall { return &radioCall{Intake: intake.New(ctx)} }

// find returns the position of a name that a field gives, or −1 after a fault.
func (c *radioCall) find(field, what, name string, names []string) int {
	k := slices.Index(names, strings.TrimSpace(name))
	if k < 0 {
		c.Faults.Add(field, "there is no %s %s; %s", what, text.Quote(name), text.Suggest(name, names))
	}
	return k
}

func (m *market) readSynergy(r *pb.RadioMarginalCostSynergy, lowestCost float64) {
	s := radio.Synergy{Factors: r.GetPortfolioFactors(), SameFormat: r.GetSameFormat()}
	if n := len(s.Factors); n > 0 { // An owner of one station has no other in its format.
		lowestCost *= slices.Min(s.Factors[min(1, n-1):])
	}
	if m.Model.Synergy = s; lowestCost+s.SameFormat < 0 {
		m.reject("marginal_cost_synergy.same_format", "it is %g, which would take a marginal cost of %g below 0", s.SameFormat, lowestCost)
	}
}

func (m *market) readFringe(r *pb.RadioFringe, marginalCost []float64) {
	m.Model.Fringe = radio.Fringe{
		Stations: m.counts("fringe.stations", r.GetStations()), Quality: m.byFormat("fringe.quality", r.GetQuality(), 0),
		MarginalCost: m.byFormat("fringe.marginal_cost", r.GetMarginalCost(), marginalCost...),
		FixedCost:    m.byFormat("fringe.fixed_cost", r.GetFixedCost(), m.Model.FixedCost.PerStation...),
	}
}

// readState adds a further state to the plan.
func (m *market) readState(field string, r *pb.RadioState) {
	s := radio.State{Local: m.counts(field+".local_stations", r.GetLocalStations())}
	for k, portfolio := range r.GetNationalStations() {
		s.National = append(s.National, m.counts(fmt.Sprintf("%s.national_stations[%d]", field, k), portfolio.GetStations()))
	}
	if len(s.National) != len(m.owners) {
		m.reject(field+".national_stations", "it has %d portfolios, but needs one for each of the %d national owners", len(s.National), len(m.owners))
	} else if n := m.States[0].Stations(); s.Stations() != n {
		m.reject(field, "it has %d stations, but the market has %d outside the fringe, and that number never changes", s.Stations(), n)
	}
	m.States = append(m.States, s)
}

func count(stations []int) int { return radio.State{Local: stations}.Stations() }
