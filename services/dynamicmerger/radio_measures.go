package dynamicmerger

import (
	"math"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/mergerlab/mergerlab/internal/result"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

// radioMeasures names them as fields do, in the order of results.
var radioMeasures = []struct {
	radio.Measure
	name string
}{
	{radio.ProducerSurplus, "producer_surplus"}, {radio.VariableProfit, "variable_profit"}, {radio.FixedCosts, "fixed_cost"},
	{radio.ListenerSurplus, "listener_surplus"}, {radio.AdvertiserSurplus, "advertiser_surplus"}, {radio.ConsumerSurplus, "consumer_surplus"},
	{radio.TotalSurplus, "total_surplus"}, {radio.LocalStations, "local_stations"}, {radio.Concentration, "hhi"},
}

// withMeasures sets those fields of a flat row that are named for a measure and a suffix. It leaves out
// what is not finite.
func withMeasures[Row proto.Message](row Row, suffix string, o radio.Outcome) Row {
	m := row.ProtoReflect()
	for _, measure := range radioMeasures {
		field, x := m.Descriptor().Fields().ByName(protoreflect.Name(measure.name+suffix)), o[measure.Measure]
		if field != nil && (!field.HasPresence() || result.Defined(x) != nil) {
			m.Set(field, protoreflect.ValueOfFloat64(x))
		}
	}
	return row
}

// relative keeps the sign of a difference, even from a negative base.
func relative(difference, base float64) float64 { return difference / math.Abs(base) }

// standardError returns one for an optional field.
func standardError(o radio.Outlook, x float64) *float64 {
	if o.Paths == 0 {
		return nil
	}
	return &x
}

func (m *market) pathRows(regime string, f *radio.Forecast) (rows []*pb.RadioPathPoint) {
	for k, horizon := range m.Outlook.Horizons {
		row := withMeasures(&pb.RadioPathPoint{Market: m.name, Regime: regime, Horizon: horizon}, "", f.Points[k].Mean)
		if rows = append(rows, row); m.Outlook.Paths > 0 {
			withMeasures(row, "_standard_error", f.Points[k].StandardError)
		}
	}
	return rows
}

// comparison is a forecast's differences from a baseline, at each point.
type comparison struct{ base, difference []radio.Estimate }

func compare(f, base *radio.Forecast) comparison { return comparison{base.Points, f.Minus(base)} }

func (c comparison) rows(o radio.Outlook, market, regime string) (rows []*pb.RadioDifference) {
	for k, horizon := range o.Horizons {
		for _, m := range radioMeasures {
			base, difference := c.base[k].Mean[m.Measure], c.difference[k].Mean[m.Measure]
			rows = append(rows, &pb.RadioDifference{
				Market: market, Regime: regime, Horizon: horizon, Measure: m.name, Value: base, ValueAfter: base + difference, Difference: difference,
				DifferenceStandardError: standardError(o, c.difference[k].StandardError[m.Measure]), ValueChange: result.Defined(relative(difference, base)),
			})
		}
	}
	return rows
}

// premium returns a seller's value over its myopic value, less 1.
func premium(seller radio.Owner) *float64 {
	if seller.StaticValue <= 0 {
		return nil
	}
	return result.Defined(seller.Value/seller.StaticValue - 1)
}
