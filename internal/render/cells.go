package render

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"golang.org/x/text/language"
	"golang.org/x/text/message"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/mergerlab/mergerlab/internal/text"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
)

// Words writes a name with spaces for its underscores.
func Words(name string) string { return strings.ReplaceAll(name, "_", " ") }

// title writes a field's name as a heading.
func title(name string) string { return strings.ToUpper(name[:1]) + Words(name[1:]) }

// textCell writes one value for people.
func textCell(row protoreflect.Message, field protoreflect.FieldDescriptor) string {
	if absent(row, field) {
		return ""
	}
	if label := labelOf(row, field); label != "" {
		return text.Printable(label)
	}
	switch v := row.Get(field).Interface().(type) {
	case bool:
		if v {
			return "yes"
		}
		return "no"
	case float64:
		// Throughout the API, a field named x_change is a relative change.
		if strings.HasSuffix(string(field.Name()), "_change") {
			return percent(v)
		}
		return Number(v)
	default:
		return text.Printable(row.Get(field).String())
	}
}

// labelOf returns what the user calls the period whose number is in a field, or "" if the row does not say.
func labelOf(row protoreflect.Message, field protoreflect.FieldDescriptor) string {
	name := proto.GetExtension(field.Options(), commonv1.E_LabelField).(string)
	if name == "" {
		return ""
	}
	labelField := row.Descriptor().Fields().ByName(protoreflect.Name(name))
	return row.Get(labelField).String()
}

// percent writes a relative change with its sign, unless the change rounds to 0.
func percent(x float64) string {
	const roundsToZero = 0.00005
	if math.Abs(x) < roundsToZero {
		return "0.00%"
	}
	return fmt.Sprintf("%+.2f%%", 100*x)
}

// Number rounds to about four digits, but keeps whole units and groups their thousands.
func Number(x float64) string {
	switch size := math.Abs(x); {
	case size == 0:
		return "0"
	case size < 1e-4 || size >= 1e15:
		return strconv.FormatFloat(x, 'e', 1, 64)
	case size < 1:
		return fmt.Sprintf("%#.4g", x)
	case size < 1000:
		return strconv.FormatFloat(x, 'f', 2, 64)
	default:
		return message.NewPrinter(language.English).Sprintf("%.0f", x)
	}
}
