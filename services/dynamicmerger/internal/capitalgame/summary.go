package capitalgame

import (
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/mergerlab/mergerlab/internal/result"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/capital"
)

func steadyState(s capital.Summary) *pb.CapitalSteadyState {
	return &pb.CapitalSteadyState{
		ConsumerValue:           s.ConsumerValue,
		ProducerValue:           s.ProducerValue,
		AggregateValue:          s.AggregateValue,
		Price:                   s.Price,
		Quantity:                s.Quantity,
		TotalCapital:            s.Capital + s.RivalCapital,
		Investment:              s.Investment,
		MonopolyProbability:     s.MonopolyProbability,
		NearMonopolyProbability: s.NearMonopolyProbability,
		MergerProbability:       s.MergerProbability,
		LimitProbability:        s.LimitProbability,
	}
}

// setSummary sets those fields of a flat row that have the same names as fields of CapitalSteadyState.
func setSummary(row proto.Message, s capital.Summary) {
	message := row.ProtoReflect()
	fields := message.Descriptor().Fields()
	steadyState(s).ProtoReflect().Range(func(source protoreflect.FieldDescriptor, value protoreflect.Value) bool {
		if field := fields.ByName(source.Name()); field != nil {
			message.Set(field, value)
		}
		return true
	})
}

// rivalCapital returns nil for an absent rival.
func rivalCapital(s capital.State) *int32 {
	if s.Rival == capital.Absent {
		return nil
	}
	return new(result.Count(s.Rival))
}
