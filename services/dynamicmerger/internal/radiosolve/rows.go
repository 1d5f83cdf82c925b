package radiosolve

import (
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/mergerlab/mergerlab/internal/result"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiostudy"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

// LabelBytes is a usual length for the names in a row about a radio market, such as its state and its owner. It serves
// the estimates of a response's memory.
const LabelBytes = 48

// NamedMeasure is a measure with the name that fields and rows give it.
type NamedMeasure struct {
	Measure radio.Measure
	Name    string
}

// Measures lists the measures in the order of results.
var Measures = []NamedMeasure{
	{radio.ProducerSurplus, "producer_surplus"},
	{radio.VariableProfit, "variable_profit"},
	{radio.FixedCosts, "fixed_cost"},
	{radio.ListenerSurplus, "listener_surplus"},
	{radio.AdvertiserSurplus, "advertiser_surplus"},
	{radio.ConsumerSurplus, "consumer_surplus"},
	{radio.TotalSurplus, "total_surplus"},
	{radio.LocalStations, "local_stations"},
	{radio.Concentration, "hhi"},
}

var refusalNames = map[radio.Refusal]string{
	radio.RefusedByCap:       "ownership_cap",
	radio.RefusedByScreen:    "hhi",
	radio.RefusedByCriterion: "static_criterion",
}

// RefusedBy names the part of a policy that refuses an acquisition. It returns "" if no part does.
func RefusedBy(refusal radio.Refusal) string {
	return refusalNames[refusal]
}

// SetMeasures sets those fields of a flat row whose names are a measure's name followed by a suffix. An optional field
// stays unset if its value is not finite.
func SetMeasures(row proto.Message, suffix string, outcome radio.Outcome) {
	message := row.ProtoReflect()
	fields := message.Descriptor().Fields()
	for _, m := range Measures {
		field := fields.ByName(protoreflect.Name(m.Name + suffix))
		value := outcome[m.Measure]
		if field != nil && (!field.HasPresence() || result.Defined(value) != nil) {
			message.Set(field, protoreflect.ValueOfFloat64(value))
		}
	}
}

// StandardError returns a standard error for an optional field, or nil if the outlook's forecasts are exact.
func StandardError(outlook radio.Outlook, value float64) *float64 {
	if outlook.Paths == 0 {
		return nil
	}
	return &value
}

// PathRows returns a row of a forecast for each horizon.
func (p Problem) PathRows(regime string, forecast *radio.Forecast) []*pb.RadioPathPoint {
	var rows []*pb.RadioPathPoint
	for k, horizon := range p.Outlook.Horizons {
		row := &pb.RadioPathPoint{
			Market:  p.Market.Name,
			Regime:  regime,
			Horizon: horizon,
		}
		SetMeasures(row, "", forecast.Points[k].Mean)
		if p.Outlook.Paths > 0 {
			SetMeasures(row, "_standard_error", forecast.Points[k].StandardError)
		}
		rows = append(rows, row)
	}
	return rows
}

// DifferenceRows returns a row of a comparison for each horizon and measure.
func DifferenceRows(c radiostudy.Comparison, outlook radio.Outlook, market, regime string) []*pb.RadioDifference {
	var rows []*pb.RadioDifference
	for k, horizon := range outlook.Horizons {
		changes := c.Changes(k)
		for _, m := range Measures {
			base := c.Base[k].Mean[m.Measure]
			difference := c.Difference[k].Mean[m.Measure]
			rows = append(rows, &pb.RadioDifference{
				Market:                  market,
				Regime:                  regime,
				Horizon:                 horizon,
				Measure:                 m.Name,
				Value:                   base,
				ValueAfter:              base + difference,
				Difference:              difference,
				DifferenceStandardError: StandardError(outlook, c.Difference[k].StandardError[m.Measure]),
				ValueChange:             result.Defined(changes[m.Measure]),
			})
		}
	}
	return rows
}
