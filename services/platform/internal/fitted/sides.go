// Package fitted converts between the API's messages for demand and plain parameters. It also owns the stored form of a
// fitted demand, the Demand message.
package fitted

import (
	"maps"
	"slices"
	"strings"

	"google.golang.org/protobuf/reflect/protoreflect"

	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/platform/internal/systems"
)

// demandOf returns the name and the contents of the field that is set in a side's oneof, which validation requires.
func demandOf(side *pb.Side) (family string, values protoreflect.Message) {
	message := side.ProtoReflect()
	field := message.WhichOneof(message.Descriptor().Oneofs().ByName("demand"))
	return string(field.Name()), message.Get(field).Message()
}

// Parameters returns those of a side. It goes by the names of the fields, so a new family of demand needs no code here.
func Parameters(side *pb.Side) systems.Parameters {
	family, message := demandOf(side)
	p := systems.Parameters{
		Family: systems.Named(family),
		Values: map[string]float64{},
		Tastes: Tastes(side.GetRandomCoefficients().GetTastes()),
	}
	fields := message.Descriptor().Fields()
	for k := range fields.Len() {
		if field := fields.Get(k); field.Kind() == protoreflect.DoubleKind {
			p.Values[string(field.Name())] = message.Get(field).Float()
		}
	}
	return p
}

// AllParameters returns those of each side.
func AllParameters(sides []*pb.Side) []systems.Parameters {
	all := make([]systems.Parameters, len(sides))
	for k, side := range sides {
		all[k] = Parameters(side)
	}
	return all
}

// Tastes lists the numbers of some random coefficients: for each, its sigma and then its demographics by name.
func Tastes(requested []*pb.Taste) (tastes []systems.Taste) {
	for k, t := range requested {
		name := strings.TrimSpace(t.GetCharacteristic())
		if t.Sigma != nil {
			tastes = append(tastes, systems.Taste{Name: "sigma:" + name, Characteristic: k, Value: t.GetSigma()})
		}
		for _, demographic := range slices.Sorted(maps.Keys(t.GetDemographics())) {
			tastes = append(tastes, systems.Taste{
				Name:           name + ":" + demographic,
				Characteristic: k,
				Demographic:    demographic,
				Value:          t.GetDemographics()[demographic],
			})
		}
	}
	return tastes
}

// Write puts estimates into the side that their parameters were read from.
func Write(side *pb.Side, p systems.Parameters) {
	_, message := demandOf(side)
	for _, name := range p.Family.Estimable {
		field := message.Descriptor().Fields().ByName(protoreflect.Name(name))
		message.Set(field, protoreflect.ValueOfFloat64(p.Values[name]))
	}
	for _, taste := range p.Tastes {
		target := side.GetRandomCoefficients().GetTastes()[taste.Characteristic]
		if taste.Demographic == "" {
			target.Sigma = new(taste.Value)
		} else {
			target.Demographics[taste.Demographic] = taste.Value
		}
	}
}

// Blank returns a side whose parameters are yet to be found. It has placeholders that are in range, so that the product
// table can be read with it.
func Blank(name string, columns *pb.SideColumns, size *float64, multihoming bool) *pb.Side {
	side := &pb.Side{Name: name, Columns: columns, MarketSize: size}
	if multihoming {
		side.Demand = &pb.Side_Multihoming{Multihoming: &pb.Multihoming{Sigma: 1}}
	} else {
		side.Demand = &pb.Side_Logit{Logit: &pb.Logit{PriceCoefficient: -1}}
	}
	return side
}
