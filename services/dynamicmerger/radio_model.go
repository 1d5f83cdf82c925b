package dynamicmerger

import (
	"cmp"
	"fmt"
	"slices"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

// modelFormat is the version of the RadioModel message. Every later release must read this one.
const modelFormat = 1

var (
	// lasting lists the warnings that a fitted model carries to later calls.
	lasting = []string{
		"WEAK_INSTRUMENTS", "OVERIDENTIFICATION_REJECTED", "WRONG_SIGN", "NOT_IDENTIFIED", "WEAKLY_IDENTIFIED", "AT_BOUND", "ESTIMATE_NOT_CONVERGED", "SEVERAL_MAXIMA", "NOISY_SIMULATION",
		"FORMAT_NOT_SEEN", "NATIONAL_OWNERS_INFERRED", "MOVE_NEVER_SEEN", "TOO_FEW_CHANCES", "STATIONS_DIFFER",
	}
)

// source is a market in a request, with the start of its fields' paths.
type source struct {
	*pb.RadioMarket
	field, name string
}

func (c *radioCall) sources(field string, markets []*pb.RadioMarket) (list []source) {
	var names []string
	for k, m := range markets {
		at := fmt.Sprintf("%s[%d].", field, k)
		names = append(names, c.newName(at+"name", m.GetName(), fmt.Sprint("market ", k+1), names))
		list = append(list, source{m, at, names[k]})
	}
	return list
}

func namesOf(sources []source) (names []string) {
	for _, s := range sources {
		names = append(names, s.name)
	}
	return names
}

// open returns a model's markets: those that a field names, or else all.
func (c *radioCall) open(model *pb.RadioModel, field string, names ...string) ([]source, error) {
	if model.GetFormatVersion() > modelFormat {
		return nil, fault.Invalid("model.format_version", "the model has version %d, and this release reads up to %d; use a later release", model.GetFormatVersion(), modelFormat)
	}
	for _, code := range model.GetWarningCodes() {
		c.Warnings.Note(fitWarned, text.Printable(code))
	}
	all := c.sources("model.markets", model.GetMarkets())
	if len(names) == 0 {
		return all, c.Faults.Err()
	}
	var chosen []source
	known := namesOf(all)
	for _, name := range names {
		if k := c.find(field, "market", name, known); k >= 0 && !slices.Contains(chosen, all[k]) {
			chosen = append(chosen, all[k])
		}
	}
	return chosen, c.Faults.Err()
}

// modelRequest may name one market of a model.
type modelRequest interface {
	GetModel() *pb.RadioModel
	GetMarketName() string
}

func (c *radioCall) openOne(r modelRequest) (source, error) {
	var names []string
	if r.GetMarketName() != "" {
		names = append(names, r.GetMarketName())
	}
	sources, err := c.open(r.GetModel(), "market_name", names...)
	if err == nil && len(sources) > 1 {
		err = fault.Invalid("market_name", "the model has %d markets; name one of %s", len(sources), text.List(namesOf(sources), len(sources), 6))
	}
	if err != nil {
		return source{}, err
	}
	return sources[0], nil
}

// readGameMarket reads the request's own fields, over those of its model if it has one.
func (c *radioCall) readGameMarket(r *pb.SolveRadioGameRequest) (*market, error) {
	if r.GetModel() == nil {
		c.Warnings.NoEffect(r.GetMarketName() != "", "market_name", "there is no model")
		if len(r.GetFormats()) == 0 {
			c.Faults.Add("formats", "it is required, unless there is a model")
		}
		if r.GetStageGame() == nil {
			c.Faults.Add("stage_game", "set one of price_competition or quantity_competition, or give a model")
		}
		if r.GetDiscountRate() == 0 {
			c.Faults.Add("discount_rate", "it is required, unless there is a model")
		}
		if err := c.Faults.Err(); err != nil {
			return nil, err
		}
		return c.readMarket("", "", r)
	}
	s, err := c.openOne(r)
	if err != nil {
		return nil, err
	}
	merged := proto.CloneOf(s.RadioMarket).ProtoReflect()
	r.ProtoReflect().Range(func(given protoreflect.FieldDescriptor, value protoreflect.Value) bool {
		field := merged.Descriptor().Fields().ByName(given.Name())
		if field == nil {
			return true
		}
		if merged.Clear(field); field.IsList() {
			for k := range value.List().Len() {
				merged.Mutable(field).List().Append(value.List().Get(k))
			}
		} else {
			merged.Set(field, value)
		}
		s.field = ""
		return true
	})
	return c.readMarket(s.field, s.name, merged.Interface().(*pb.RadioMarket))
}

// newModel takes the markets, and the codes that their input carried.
func (c *radioCall) newModel(markets []*pb.RadioMarket, codes []string) *pb.RadioModel {
	codes = result.Codes(slices.Clone(codes), c.Warnings.List(), lasting)
	return &pb.RadioModel{FormatVersion: modelFormat, Markets: markets, WarningCodes: codes[:min(len(codes), 100)]}
}

func int32s(counts []int) (list []int32) {
	for _, n := range counts {
		list = append(list, result.Count(n))
	}
	return list
}

func setState(m *pb.RadioMarket, owners []string, s radio.State) {
	m.LocalStations, m.NationalOwners = int32s(s.Local), nil
	for k, name := range owners {
		m.NationalOwners = append(m.NationalOwners, &pb.RadioNationalOwner{Name: name, Stations: int32s(s.National[k])})
	}
}

// setCosts writes those of a model, in which every acquisition has the same terms.
func setCosts(m *pb.RadioMarket, model radio.Model) {
	fixed, a, national, local := model.FixedCost, model.Acquisition, model.NationalRepositioning, model.LocalRepositioning
	m.FixedCost = &pb.RadioFixedCost{PerStation: fixed.PerStation, FormatExponent: &fixed.FormatExponent, PortfolioExponent: &fixed.PortfolioExponent, NationalFactor: &fixed.NationalFactor}
	if m.Myopic, m.Acquisition, m.Repositioning = false, nil, nil; a.ArrivalRate > 0 {
		m.Acquisition = &pb.RadioAcquisition{
			ArrivalRate: a.ArrivalRate, Cost: a.Terms[0].Cost, ShockScale: a.Terms[0].ShockScale, CostPerProfit: a.PerProfit.Cost, ShockScalePerProfit: a.PerProfit.ShockScale,
		}
	}
	for k, kind := range []radio.Repositioning{national, local} {
		for from := 0; kind.ArrivalRate > 0 && from < len(kind.Terms); from++ {
			for to, t := range kind.Terms[from] {
				if to == from {
					continue
				}
				m.Repositioning = cmp.Or(m.Repositioning, &pb.RadioRepositioning{
					ArrivalRate: national.ArrivalRate, LocalArrivalRate: &local.ArrivalRate,
					Cost: t.Cost, ShockScale: t.ShockScale, CostPerProfit: kind.PerProfit.Cost, ShockScalePerProfit: kind.PerProfit.ShockScale,
				})
				if r := m.Repositioning; t.Cost != r.GetCost() || t.ShockScale != r.GetShockScale() {
					r.Overrides = append(r.Overrides, &pb.RadioRepositioningOverride{
						OwnerType:  []pb.RadioOwnerType{pb.RadioOwnerType_RADIO_OWNER_TYPE_NATIONAL, pb.RadioOwnerType_RADIO_OWNER_TYPE_LOCAL}[k],
						FromFormat: model.Formats[from], ToFormat: model.Formats[to], Cost: &t.Cost, ShockScale: &t.ShockScale,
					})
				}
			}
		}
	}
}

// newParameter returns a row with an estimate that is NaN if it is not identified.
func newParameter(name string, estimate, standardError, uncorrected float64, level *float64) *pb.RadioParameter {
	row := &pb.RadioParameter{Name: name, Estimate: result.Defined(estimate), StandardError: result.Defined(standardError), UncorrectedStandardError: result.Defined(uncorrected), Status: "estimated"}
	if row.Lower, row.Upper = result.Interval(estimate, standardError, level); row.Estimate == nil {
		row.Status = "not_identified"
	}
	return row
}
