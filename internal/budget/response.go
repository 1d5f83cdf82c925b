package budget

import (
	"context"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
)

// A response takes the most memory when it goes out over REST from the process that made it. The handler's structures
// are encoded for gRPC, decoded by the gateway, written as JSON into a buffer that grows, and compacted. A solve does not
// know its route, so every response is counted as if it went this way. The multiples were fitted to the peaks that
// e2e/memory measures, and include the garbage that waits for a collection.
const (
	perStructureByte = 4
	perJSONByte      = 5
	// perTextByte is for text, which is as long in the structures and for gRPC as it is in JSON.
	perTextByte = 12
)

// Sizes in Go's structures, in bytes.
const (
	// messageBytes is a generated message's own state, and the pointer to it.
	messageBytes = 56
	// fieldBytes is a string's header, or an optional number with its pointer.
	fieldBytes = 16
	// itemBytes is a number in a list, with room for the list to grow. A string's header is twice that.
	itemBytes = 16
)

// Sizes in JSON, in bytes.
const (
	// punctuationBytes is the quotes, colon and comma that go with a name.
	punctuationBytes = 4
	// doubleDigits is a double at full precision, and wordDigits a count, a flag or a word such as a status.
	doubleDigits = 20
	wordDigits   = 8
)

// Text returns the memory of some bytes of text in a response.
func Text(bytes float64) float64 { return perTextByte * bytes }

// Cells returns the memory of some cells in a table that a response has as typed columns. It counts them as numbers,
// which take about as much as short names.
func Cells(count int) float64 {
	return float64(count) * (perStructureByte*itemBytes + perJSONByte*doubleDigits)
}

// Rows returns the memory of some rows of a response that have every field set. The names in a row, of markets,
// products and the like, have nameBytes in all.
func Rows[Row proto.Message](count int, nameBytes float64) float64 {
	var row Row
	fields := row.ProtoReflect().Descriptor().Fields()
	each := perStructureByte*messageBytes + Text(nameBytes)
	for k := range fields.Len() {
		field := fields.Get(k)
		each += fieldMemory(field) + perJSONByte*digits(field)
	}
	return float64(count) * each
}

// fieldMemory returns what a field takes apart from its value.
func fieldMemory(field protoreflect.FieldDescriptor) float64 {
	return perStructureByte*fieldBytes + perJSONByte*float64(len(field.Name())+punctuationBytes)
}

// digits returns the length in JSON of a field's single value, apart from any text.
func digits(field protoreflect.FieldDescriptor) float64 {
	switch field.Kind() {
	case protoreflect.DoubleKind:
		return doubleDigits
	case protoreflect.StringKind:
		return punctuationBytes
	default:
		return wordDigits
	}
}

// ReserveResponse is [ReserveResult] for a response that has been built, and is about to be encoded. It covers what no
// handler can count beforehand, such as the equilibria that a search finds.
func ReserveResponse(ctx context.Context, response proto.Message) error {
	if Estimated(ctx) == 0 {
		return nil // Outside a server there is nothing to measure it for.
	}
	return ReserveResult(ctx, messageMemory(response.ProtoReflect()))
}

// messageMemory returns what a message takes, with all the messages within it.
func messageMemory(message protoreflect.Message) float64 {
	total := float64(perStructureByte * messageBytes)
	fields := message.Descriptor().Fields()
	for k := range fields.Len() {
		field := fields.Get(k)
		switch {
		case field.HasPresence() && !message.Has(field):
			total += perStructureByte * fieldBytes
		case field.IsList():
			total += fieldMemory(field) + listMemory(field, message.Get(field).List())
		case field.IsMap():
			// Maps hold only a few parameters.
			total += fieldMemory(field) * float64(1+message.Get(field).Map().Len())
		default:
			total += fieldMemory(field) + valueMemory(field, message.Get(field))
		}
	}
	return total
}

// listMemory goes by a sample of a long list's items, since reflection over a million rows would take a second.
func listMemory(field protoreflect.FieldDescriptor, list protoreflect.List) float64 {
	const mostSampled = 101
	sampled := min(list.Len(), mostSampled)
	if sampled == 0 {
		return 0
	}
	sum := 0.0
	for k := range sampled {
		sum += valueMemory(field, list.Get(k*list.Len()/sampled))
	}
	slot := float64(perStructureByte * itemBytes)
	if field.Kind() == protoreflect.StringKind {
		slot *= 2
	}
	return float64(list.Len()) * (slot + sum/float64(sampled))
}

// valueMemory returns what a field's single value takes, or one item of its list.
func valueMemory(field protoreflect.FieldDescriptor, value protoreflect.Value) float64 {
	switch field.Kind() {
	case protoreflect.MessageKind:
		return messageMemory(value.Message())
	case protoreflect.BytesKind:
		return Text(float64(len(value.Bytes())))
	case protoreflect.StringKind:
		return perJSONByte*digits(field) + Text(float64(len(value.String())))
	default:
		return perJSONByte * digits(field)
	}
}
