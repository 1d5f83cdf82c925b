package radiomarket

import (
	"cmp"
	"fmt"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/optional"
	"github.com/mergerlab/mergerlab/internal/result"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/audience"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

// MaxTastes bounds the simulated listeners times the formats, over all the markets of a request.
const MaxTastes = 3_000_000

const (
	// A coefficient on price or advertising must lie between these two values.
	steepestCoefficient = -1e15
	flattestCoefficient = -1e-15
	// wholeMarketRating is the rating, in per cent, of a station that everybody listens to. By default, listeners would
	// pay as much to avoid a unit of advertising as advertisers would pay to reach them all.
	wholeMarketRating = 100
)

var assumedNuisanceCost = result.Warning("NUISANCE_COST_ASSUMED",
	"Listeners pay no price, so their surplus in %s is put in money at a nuisance_cost of 100·price_scale. "+
		"Consumer and total surplus depend on that choice; relative changes in listener surplus do not.")

// readStage returns the stage game, and its marginal costs by format.
func (f fields) readStage(given Message) (stage radio.StageGame, marginalCost []float64, err error) {
	if prices := given.GetPriceCompetition(); prices != nil {
		oneSided := f.readPriceCompetition(prices)
		return oneSided, oneSided.MarginalCost, nil
	}
	twoSided, err := f.readQuantityCompetition(given.GetQuantityCompetition())
	return twoSided, twoSided.MarginalCost, err
}

func (f fields) readPriceCompetition(given *pb.RadioPriceCompetition) radio.PriceCompetition {
	const field = "price_competition"
	stage := radio.PriceCompetition{
		MarginalCost: f.oneOrByFormat(field, "marginal_cost", given.GetMarginalCost(), given.GetFormatMarginalCosts()),
		MarketSize:   optional.Or(given.MarketSize, 1),
	}
	for k, listenerType := range given.GetListenerTypes() {
		typeField := fmt.Sprintf("%s.listener_types[%d]", field, k)
		listener := radio.Listener{
			Weight:      optional.Or(listenerType.Weight, 1),
			Utility:     f.byFormat(typeField+".utility", listenerType.GetUtility()),
			Coefficient: optional.Or(listenerType.PriceCoefficient, given.GetPriceCoefficient()),
		}
		stage.Listeners = append(stage.Listeners, listener)
		if listenerType.PriceCoefficient != nil {
			f.checkCoefficient(typeField+".price_coefficient", listener.Coefficient)
		} else {
			f.checkCoefficient(field+".price_coefficient", listener.Coefficient)
		}
	}
	f.scaleWeights(field+".listener_types", stage.Listeners)
	return stage
}

func (f fields) checkCoefficient(field string, coefficient float64) {
	switch {
	case coefficient == 0:
		f.reject(field, "it is required, and negative")
	case coefficient < steepestCoefficient || coefficient > flattestCoefficient:
		f.reject(field, "it is %g, but must lie between -1e15 and -1e-15; change the units", coefficient)
	}
}

// scaleWeights makes the listeners' weights sum to 1.
func (f fields) scaleWeights(field string, listeners []radio.Listener) {
	total := 0.0
	for _, listener := range listeners {
		total += listener.Weight
	}
	if total == 0 {
		f.reject(field, "every weight is 0; at least one must be positive")
	}
	for k := range listeners {
		listeners[k].Weight /= total
	}
}

func (f fields) readQuantityCompetition(given *pb.RadioQuantityCompetition) (radio.QuantityCompetition, error) {
	const field = "quantity_competition"
	priceScale := optional.Or(given.PriceScale, 1)
	stage := radio.QuantityCompetition{
		PriceScale:    priceScale,
		Slope:         given.GetPriceSlope(),
		FormatWeights: f.readFormatWeights(field+".format_weights", given.GetFormatWeights()),
		MarginalCost:  f.oneOrByFormat(field, "marginal_cost", given.GetMarginalCost(), given.GetFormatMarginalCosts()),
		NuisanceCost:  optional.Or(given.NuisanceCost, wholeMarketRating*priceScale),
	}
	if given.NuisanceCost == nil {
		f.Warnings.Note(assumedNuisanceCost, f.place.Describe())
	}
	f.checkCoefficient(field+".advertising_coefficient", given.GetAdvertisingCoefficient())
	idleWeights := len(given.GetFormatWeights()) > 0 && stage.Slope == 0
	f.Warnings.NoEffect(idleWeights, f.path(field+".format_weights"), "there is no price_slope")

	var err error
	stage.Listeners, err = f.readListeners(field, given)
	return stage, err
}

// readListeners spreads the demographic groups over the random tastes.
func (f fields) readListeners(field string, given *pb.RadioQuantityCompetition) ([]radio.Listener, error) {
	groups, err := f.readGroups(field, given)
	if err != nil {
		return nil, err
	}
	tastes := radio.Tastes{
		FormatDeviation:      f.byFormat(field+".format_utility_deviation", given.GetFormatUtilityDeviation(), 0),
		Draws:                cmp.Or(int(given.GetDraws()), audience.DefaultDraws),
		CoefficientDeviation: given.GetAdvertisingCoefficientDeviation(),
		Nodes:                cmp.Or(int(given.GetAdvertisingNodes()), audience.DefaultNodes),
	}
	f.tastes += tastes.Count(len(groups)) * len(f.formats)
	if f.tastes > MaxTastes {
		return nil, fault.TooLarge("the request", f.tastes, MaxTastes, "tastes (simulated listeners × formats)",
			"pool the demographics into fewer groups, or take fewer draws")
	}

	listeners := tastes.Spread(groups)
	if highest := audience.HighestCoefficient(listeners); highest >= 0 {
		f.reject(field+".advertising_coefficient_deviation",
			"it gives some listeners a coefficient of %.3g. If any like advertising, stations have no best quantity; it must be below %.3g",
			highest, audience.DeviationLimit(given.GetAdvertisingCoefficient(), tastes.CoefficientDeviation, highest))
	}
	return listeners, nil
}

// FormatWeights reads the weights of each format's advertising in each format's price, from a field outside any market.
func (r *Reader) FormatWeights(field string, formats []string, rows []*pb.RadioFormatWeights) [][]float64 {
	return fields{Reader: r, formats: formats}.readFormatWeights(field, rows)
}

// readFormatWeights returns the identity matrix by default, so that advertising lowers the price in its own format alone.
func (f fields) readFormatWeights(field string, rows []*pb.RadioFormatWeights) [][]float64 {
	formats := len(f.formats)
	if len(rows) > 0 && len(rows) != formats {
		f.reject(field, "it has %d rows, but needs one for each of the %d formats", len(rows), formats)
	}
	weights := make([][]float64, formats)
	for format := range weights {
		if len(rows) == formats {
			weights[format] = f.byFormat(fmt.Sprintf("%s[%d]", field, format), rows[format].GetWeights())
			continue
		}
		weights[format] = make([]float64, formats)
		weights[format][format] = 1
	}
	return weights
}
