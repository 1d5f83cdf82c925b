package dynamicmerger

import (
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/mergerlab/mergerlab/internal/result"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/capital"
)

// binding is the probability above which max_capital counts as binding.
const binding = 1e-3

func steadyState(s capital.Summary) *pb.CapitalSteadyState {
	return &pb.CapitalSteadyState{
		ConsumerValue: s.ConsumerValue, ProducerValue: s.ProducerValue, AggregateValue: s.AggregateValue,
		Price: s.Price, Quantity: s.Quantity, TotalCapital: s.Capital + s.RivalCapital, Investment: s.Investment,
		MonopolyProbability: s.MonopolyProbability, NearMonopolyProbability: s.NearMonopolyProbability,
		MergerProbability: s.MergerProbability, LimitProbability: s.LimitProbability,
	}
}

// withSummary sets those fields of a flat row that are named as in CapitalSteadyState.
func withSummary[Row proto.Message](row Row, s capital.Summary) Row {
	m := row.ProtoReflect()
	steadyState(s).ProtoReflect().Range(func(source protoreflect.FieldDescriptor, value protoreflect.Value) bool {
		if field := m.Descriptor().Fields().ByName(source.Name()); field != nil {
			m.Set(field, value)
		}
		return true
	})
	return row
}

// meanUnits returns the mean of a distribution of investment.
func meanUnits(probability []float64) float64 {
	mean := 0.0
	for units, p := range probability {
		mean += float64(units) * p
	}
	return mean
}

// rivalCapital returns nil for an absent rival.
func rivalCapital(s capital.State) *int32 {
	if s.Rival == capital.Absent {
		return nil
	}
	return new(result.Count(s.Rival))
}

// steadyProbabilities returns a state's long-run probabilities at the start of a period and at
// production. For a firm alone they count either firm as the incumbent.
func steadyProbabilities(o *capital.Outcome, s capital.State) (start, production float64) {
	p := o.At(s)
	if s.Rival != capital.Absent {
		return p.SteadyProbability, p.ProductionProbability
	}
	mirror := o.At(capital.State{Capital: capital.Absent, Rival: s.Capital})
	return p.SteadyProbability + mirror.SteadyProbability, p.ProductionProbability + mirror.ProductionProbability
}
