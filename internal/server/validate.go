package server

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"buf.build/go/protovalidate"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/limit"
)

// Validate applies the limits on nesting and counts, and then a request's own rules.
func Validate(request proto.Message) error {
	if err := limit.CheckMessage(request.ProtoReflect()); err != nil {
		return err
	}
	err := protovalidate.Validate(request)
	var invalid *protovalidate.ValidationError
	if !errors.As(err, &invalid) {
		return err
	}
	var faults fault.List
	for _, v := range invalid.Violations {
		field := protovalidate.FieldPathString(v.Proto.GetField())
		faults.Add(field, "%s", describe(request, v))
	}
	return faults.Err()
}

// describe says what is wrong with a field, in the rule's own words where those are enough.
func describe(request proto.Message, v *protovalidate.Violation) string {
	message := longBound.ReplaceAllStringFunc(v.Proto.GetMessage(), shorten)
	if isAboutNumber(v) {
		return fmt.Sprintf("%s; it is %v", message, v.FieldValue.Interface())
	}
	isEmptyOneof := v.Proto.GetRuleId() == "required" && v.FieldDescriptor == nil
	if isEmptyOneof {
		return "set one of " + strings.Join(alternatives(request.ProtoReflect().Descriptor(), v), " or ")
	}
	return message
}

// isAboutNumber reports whether a violation lies in a single number, which a message can repeat.
func isAboutNumber(v *protovalidate.Violation) bool {
	field := v.FieldDescriptor
	if field == nil || field.IsList() || !v.FieldValue.IsValid() {
		return false
	}
	return field.Kind() == protoreflect.DoubleKind || field.Kind() == protoreflect.Int32Kind
}

// longBound matches a bound that a rule's message spells out with a run of zeros.
var longBound = regexp.MustCompile(`[0-9.]*0{8}[0-9]*`)

// shorten writes a number with an exponent in place of its zeros.
func shorten(number string) string {
	x, err := strconv.ParseFloat(number, 64)
	if err != nil {
		return number
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

// alternatives returns the fields of the oneof at which a violation's path ends.
func alternatives(message protoreflect.MessageDescriptor, v *protovalidate.Violation) []string {
	var names []string
	for _, element := range v.Proto.GetField().GetElements() {
		name := protoreflect.Name(element.GetFieldName())
		if oneof := message.Oneofs().ByName(name); oneof != nil {
			for k := range oneof.Fields().Len() {
				names = append(names, string(oneof.Fields().Get(k).Name()))
			}
			continue
		}
		field := message.Fields().ByName(name)
		if field != nil && field.Message() != nil {
			message = field.Message()
		}
	}
	return names
}
