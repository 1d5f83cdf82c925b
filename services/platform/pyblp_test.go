package platform_test

import (
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/calltest"
	platformv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
)

func TestATableInPyBLPsNamesNeedsNoMapping(t *testing.T) {
	header, rows, _ := strings.Cut(calltest.Example(t, "coffee.csv"), "\n")
	header = strings.NewReplacer("market,", "market_ids,", "product", "product_ids", "firm", "firm_ids", "nest", "nesting_ids", "price", "prices", "share", "shares").Replace(header)
	want := calltest.Call[*platformv1.SimulateMergerResponse](t, local, "coffee")
	if got := calltest.Call[*platformv1.SimulateMergerResponse](t, local, "coffee", calltest.File(t, "products", header+"\n"+rows)); !proto.Equal(got, want) {
		t.Error(header, got.GetWarnings())
	}
}
