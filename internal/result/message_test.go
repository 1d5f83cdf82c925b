package result

import (
	"math"
	"testing"

	"google.golang.org/protobuf/types/known/wrapperspb"
)

func TestMergeKeepsANegativeZeroAndAnyText(t *testing.T) {
	number, text := new(wrapperspb.DoubleValue), new(wrapperspb.StringValue)
	Merge(number, wrapperspb.Double(math.Copysign(0, -1)))
	if Merge(text, wrapperspb.String("\xff")); !math.Signbit(number.GetValue()) || text.GetValue() != "\xff" {
		t.Error(number, text)
	}
}
