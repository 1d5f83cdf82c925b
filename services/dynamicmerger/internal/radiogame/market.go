package radiogame

import (
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiomarket"
)

// readMarket reads the market in the request's own fields. If the request has a model, those fields override the model's.
func readMarket(reader *radiomarket.Reader, r *pb.SolveRadioGameRequest) (radiomarket.Market, error) {
	if r.GetModel() == nil {
		return readOwnMarket(reader, r)
	}
	source, err := reader.OpenOne(r.GetModel(), r.GetMarketName())
	if err != nil {
		return radiomarket.Market{}, err
	}
	merged, overridden := override(source.Message, r)
	if overridden {
		// A fault most likely lies in what the request changed, so its path starts at the request.
		source.Field = ""
	}
	return reader.Market(source.Place, merged)
}

func readOwnMarket(reader *radiomarket.Reader, r *pb.SolveRadioGameRequest) (radiomarket.Market, error) {
	reader.Warnings.NoEffect(r.GetMarketName() != "", "market_name", "there is no model")
	if len(r.GetFormats()) == 0 {
		reader.Faults.Add("formats", "it is required, unless there is a model")
	}
	if r.GetStageGame() == nil {
		reader.Faults.Add("stage_game", "set one of price_competition or quantity_competition, or give a model")
	}
	if r.GetDiscountRate() == 0 {
		reader.Faults.Add("discount_rate", "it is required, unless there is a model")
	}
	if err := reader.Faults.Err(); err != nil {
		return radiomarket.Market{}, err
	}
	return reader.Market(radiomarket.Place{}, r)
}

// override returns a copy of a stored market, in which each field that the request sets replaces the field of the same name.
func override(stored *pb.RadioMarket, r *pb.SolveRadioGameRequest) (merged *pb.RadioMarket, overridden bool) {
	merged = proto.CloneOf(stored)
	message := merged.ProtoReflect()
	r.ProtoReflect().Range(func(given protoreflect.FieldDescriptor, value protoreflect.Value) bool {
		field := message.Descriptor().Fields().ByName(given.Name())
		if field == nil {
			return true
		}
		overridden = true
		message.Clear(field)
		if !field.IsList() {
			message.Set(field, value)
			return true
		}
		for k := range value.List().Len() {
			message.Mutable(field).List().Append(value.List().Get(k))
		}
		return true
	})
	return merged, overridden
}
