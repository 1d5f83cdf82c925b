package stored

import (
	"os"
	"testing"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/intake"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/retail/v1"
	"github.com/mergerlab/mergerlab/services/retail/internal/periods"
)

// Each file was fitted to a synthetic panel and saved in the format that its name gives. The files must never be edited.
func TestAModelOfEachFormatOpensWhole(t *testing.T) {
	for name, replicates := range map[string]int{"model-1.json": 2, "model-2.json": 0} {
		t.Run(name, func(t *testing.T) {
			data, err := os.ReadFile("../../testdata/" + name)
			if err != nil {
				t.Fatal(err)
			}
			saved := &pb.Model{}
			if err := protojson.Unmarshal(data, saved); err != nil {
				t.Fatal(err)
			}

			calendar, err := readCalendar(saved)
			if err != nil {
				t.Fatal(err)
			}
			in := new(intake.New(t.Context()))
			m := readModel(&in.Faults, periods.NewReader(in, calendar), "", saved)
			if err := in.Faults.Err(); err != nil {
				t.Fatal(err)
			}
			if err := m.Validate(); err != nil {
				t.Fatal(err)
			}
			if len(m.Replicates) != replicates {
				t.Errorf("the model has %d replicates, want %d", len(m.Replicates), replicates)
			}

			again := Write(m, calendar)
			again.WarningCodes = saved.GetWarningCodes()
			if !proto.Equal(again, saved) {
				t.Error("the model does not come back as it was saved")
			}
		})
	}
}
