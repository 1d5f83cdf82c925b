package scenario

import (
	"encoding/base64"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/mergerlab/mergerlab/internal/number"
	"github.com/mergerlab/mergerlab/internal/text"
)

// scalar reads a value by the kind of its field, not by how the value looks, so that a firm named 007 or NO stays text.
// A null gets here only inside a list, where it is a missing value.
func scalar(field protoreflect.FieldDescriptor, node *yaml.Node) (protoreflect.Value, error) {
	switch field.Kind() {
	case protoreflect.StringKind:
		// In a table's options, NULL may be the file's mark of missing values.
		if isNull(node) && !isOption(field) {
			return protoreflect.ValueOfString(""), nil
		}
		return protoreflect.ValueOfString(node.Value), nil
	case protoreflect.DoubleKind:
		return readDouble(field, node)
	case protoreflect.Int32Kind:
		return readInt32(field, node.Value)
	case protoreflect.Uint64Kind:
		return readUint64(node.Value)
	case protoreflect.BoolKind:
		return readBool(node.Value)
	case protoreflect.BytesKind:
		return readBytes(node.Value)
	case protoreflect.EnumKind:
		return readEnum(field.Enum(), node.Value)
	default:
		return protoreflect.Value{}, errors.New("a scenario cannot set a field of kind " + field.Kind().String())
	}
}

// isNot returns the failure to read a word as what its field expects.
func isNot(word, expected string) (protoreflect.Value, error) {
	return protoreflect.Value{}, fmt.Errorf("%s is not %s", text.Quote(word), expected)
}

func readDouble(field protoreflect.FieldDescriptor, node *yaml.Node) (protoreflect.Value, error) {
	digits, err := plainNumber(node.Value, field)
	if err != nil {
		return protoreflect.Value{}, err
	}
	if isNull(node) || strings.EqualFold(node.Value, ".nan") {
		return protoreflect.ValueOfFloat64(math.NaN()), nil
	}
	x, err := strconv.ParseFloat(digits, 64)
	if err != nil {
		return isNot(node.Value, "a number, written like 1234.5 or 4e7")
	}
	return protoreflect.ValueOfFloat64(x), nil
}

// readInt32 also accepts a whole number that is written like 1e6.
func readInt32(field protoreflect.FieldDescriptor, word string) (protoreflect.Value, error) {
	digits, err := plainNumber(word, field)
	if err != nil {
		return protoreflect.Value{}, err
	}
	x, err := strconv.ParseFloat(digits, 64)
	if err != nil || x != math.Trunc(x) || math.Abs(x) > math.MaxInt32 {
		return isNot(word, "a whole number of at most nine digits")
	}
	return protoreflect.ValueOfInt32(int32(x)), nil
}

func readUint64(word string) (protoreflect.Value, error) {
	n, err := strconv.ParseUint(withoutUnderscores(word), 10, 64)
	if err != nil {
		return isNot(word, "a whole number of 0 or more")
	}
	return protoreflect.ValueOfUint64(n), nil
}

func readBool(word string) (protoreflect.Value, error) {
	switch strings.ToLower(word) {
	case "true", "yes", "on":
		return protoreflect.ValueOfBool(true), nil
	case "false", "no", "off":
		return protoreflect.ValueOfBool(false), nil
	default:
		return isNot(word, "true or false")
	}
}

func readBytes(word string) (protoreflect.Value, error) {
	data, err := base64.StdEncoding.DecodeString(word)
	if err != nil {
		return isNot(word, "base64")
	}
	return protoreflect.ValueOfBytes(data), nil
}

// withoutUnderscores returns a number such as 1_000 without its underscores, or any spaces round it.
func withoutUnderscores(word string) string {
	return strings.ReplaceAll(strings.TrimSpace(word), "_", "")
}

// plainNumber rewrites a number that has groups, a decimal comma, a currency or a percent sign, so that strconv can read
// it. Anything else is left for strconv to refuse. A point is YAML's decimal mark, so 1.234 is in no doubt.
func plainNumber(word string, field protoreflect.FieldDescriptor) (string, error) {
	word = withoutUnderscores(word)
	if _, err := strconv.ParseFloat(word, 64); err == nil {
		return word, nil
	}
	written, isNumber := number.Parse(word)
	switch {
	case !isNumber || written.Unit == "%" && field.Kind() != protoreflect.DoubleKind:
		return word, nil
	case field.IsList() && strings.ContainsAny(word, ", "):
		return "", fmt.Errorf("%s may be one number or several; write a list like [1234.5, 10]", text.Quote(word))
	case written.Ambiguous() && strings.Contains(word, ","):
		withPoint := number.Format(written.Value(number.Point))
		withComma := number.Format(written.Value(number.Comma))
		return "", fmt.Errorf("%s may be %s or %s; write the one that you mean", text.Quote(word), withPoint, withComma)
	default:
		return number.Format(written.Value(written.Marks)), nil
	}
}

// shortName returns an enum value's name in lower case, without the prefix that all of the enum's values share.
func shortName(value protoreflect.EnumValueDescriptor) string {
	unspecified := value.Parent().(protoreflect.EnumDescriptor).Values().Get(0)
	prefix := strings.TrimSuffix(string(unspecified.Name()), "UNSPECIFIED")
	return strings.ToLower(strings.TrimPrefix(string(value.Name()), prefix))
}

// readEnum accepts a value's full name or its short name, in any case.
func readEnum(enum protoreflect.EnumDescriptor, word string) (protoreflect.Value, error) {
	var names []string
	for k := range enum.Values().Len() {
		value := enum.Values().Get(k)
		name := shortName(value)
		if strings.EqualFold(word, name) || strings.EqualFold(word, string(value.Name())) {
			return protoreflect.ValueOfEnum(value.Number()), nil
		}
		names = append(names, name)
	}
	// The first value means "unspecified", which is not worth suggesting.
	return protoreflect.Value{}, fmt.Errorf("there is no value %s; %s", text.Quote(word), text.Suggest(word, names[1:]))
}
