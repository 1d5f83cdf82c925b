package radiomarket

import (
	"fmt"
	"slices"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

// MaxMarkets bounds the markets in a table of stations or a simulation, and so in the model that comes of either.
const MaxMarkets = 1000

const (
	// modelFormat is the version of the RadioModel message. Every later release must read this version.
	modelFormat = 1
	// mostCodes bounds the codes of warnings that a model carries.
	mostCodes = 100
)

var fitWarned = result.Warning("FIT_WARNED", "The estimation behind the model warned of %s.")

// lastingCodes lists the warnings that a fitted model carries to later calls.
var lastingCodes = []string{
	"AT_BOUND",
	"ESTIMATE_NOT_CONVERGED",
	"FORMAT_NOT_SEEN",
	"MOVE_NEVER_SEEN",
	"NATIONAL_OWNERS_INFERRED",
	"NOISY_SIMULATION",
	"NOT_IDENTIFIED",
	"OVERIDENTIFICATION_REJECTED",
	"SEVERAL_MAXIMA",
	"STATIONS_DIFFER",
	"TOO_FEW_CHANCES",
	"WEAKLY_IDENTIFIED",
	"WEAK_INSTRUMENTS",
	"WRONG_SIGN",
}

// Source is a market in a request that has a name but has not been read.
type Source struct {
	Place
	Message *pb.RadioMarket
}

// Sources names the markets in a list.
func (r *Reader) Sources(field string, markets []*pb.RadioMarket) []Source {
	var (
		sources []Source
		names   []string
	)
	for k, market := range markets {
		prefix := fmt.Sprintf("%s[%d].", field, k)
		name := r.NewName(prefix+"name", market.GetName(), fmt.Sprint("market ", k+1), names)
		names = append(names, name)
		sources = append(sources, Source{Place: Place{Field: prefix, Name: name}, Message: market})
	}
	return sources
}

// Names returns the names of some markets.
func Names(sources []Source) []string {
	var names []string
	for _, source := range sources {
		names = append(names, source.Name)
	}
	return names
}

// Open returns all the markets of a stored model, or the faults found so far.
func (r *Reader) Open(model *pb.RadioModel) ([]Source, error) {
	return r.OpenNamed(model, "", nil)
}

// OpenNamed is [Reader.Open] for the markets that a field names. An empty list means all of them.
func (r *Reader) OpenNamed(model *pb.RadioModel, field string, names []string) ([]Source, error) {
	if model.GetFormatVersion() > modelFormat {
		return nil, fault.Invalid("model.format_version", "the model has version %d, and this release reads up to %d; use a later release",
			model.GetFormatVersion(), modelFormat)
	}
	r.PassOnWarnings(model.GetWarningCodes())
	all := r.Sources("model.markets", model.GetMarkets())
	if len(names) == 0 {
		return all, r.Faults.Err()
	}
	var chosen []Source
	known := Names(all)
	for _, name := range names {
		k := r.Find(field, "market", name, known)
		if k >= 0 && !slices.Contains(chosen, all[k]) {
			chosen = append(chosen, all[k])
		}
	}
	return chosen, r.Faults.Err()
}

// OpenOne returns the market of a stored model that the field market_name gives. A model of one market needs no name.
func (r *Reader) OpenOne(model *pb.RadioModel, name string) (Source, error) {
	var names []string
	if name != "" {
		names = append(names, name)
	}
	sources, err := r.OpenNamed(model, "market_name", names)
	if err != nil {
		return Source{}, err
	}
	if len(sources) > 1 {
		return Source{}, fault.Invalid("market_name", "the model has %d markets; name one of %s",
			len(sources), text.List(Names(sources), len(sources), mostNamed))
	}
	return sources[0], nil
}

// PassOnWarnings warns of the codes that a stored model or demand carries from its estimation.
func (r *Reader) PassOnWarnings(codes []string) {
	for _, code := range codes {
		r.Warnings.Note(fitWarned, text.Printable(code))
	}
}

// NewModel stores some markets. The model carries the codes that the call's input carried, and those of the call's own
// warnings that still matter to later calls.
func NewModel(markets []*pb.RadioMarket, inputCodes []string, warnings *result.Warnings) *pb.RadioModel {
	codes := result.Codes(slices.Clone(inputCodes), warnings.List(), lastingCodes)
	return &pb.RadioModel{
		FormatVersion: modelFormat,
		Markets:       markets,
		WarningCodes:  codes[:min(len(codes), mostCodes)],
	}
}

// SetState writes who owns a stored market's stations.
func SetState(market *pb.RadioMarket, owners []string, state radio.State) {
	market.LocalStations = int32s(state.Local)
	market.NationalOwners = nil
	for k, name := range owners {
		market.NationalOwners = append(market.NationalOwners, &pb.RadioNationalOwner{Name: name, Stations: int32s(state.National[k])})
	}
}

func int32s(counts []int) []int32 {
	var list []int32
	for _, n := range counts {
		list = append(list, result.Count(n))
	}
	return list
}
