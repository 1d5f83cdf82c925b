package retail

import (
	"errors"
	"os"
	"testing"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/retail/v1"
)

// testdata/model-1.json was fitted to a synthetic panel and saved in format 1. It must never be edited.
func TestAModelOfTheFirstFormatOpensWhole(t *testing.T) {
	data, err := os.ReadFile("testdata/model-1.json")
	if err != nil {
		t.Fatal(err)
	}
	stored, c := &pb.Model{}, newCall(t.Context(), nil)
	if err := protojson.Unmarshal(data, stored); err != nil {
		t.Fatal(err)
	}
	m := c.readModel(stored, "")
	again := writeModel(m)
	again.WarningCodes = stored.GetWarningCodes()
	if err := errors.Join(c.Faults.Err(), m.Validate()); err != nil || len(m.Replicates) != 2 || !proto.Equal(again, stored) {
		t.Errorf("it does not come back as it was: %v", err)
	}
}
