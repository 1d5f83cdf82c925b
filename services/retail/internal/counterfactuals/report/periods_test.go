package report_test

import (
	"strings"
	"testing"

	"github.com/mergerlab/mergerlab/internal/chart"
	"github.com/mergerlab/mergerlab/internal/report"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/retail/v1"
)

func TestAReportShowsPeriodsEvenlyAndAsTheUserWroteThem(t *testing.T) {
	for _, c := range []struct {
		numbers []int32
		labels  []string
	}{
		{[]int32{201911, 201912, 202001}, []string{"201911", "201912", "202001"}},
		{[]int32{238, 239, 240}, []string{"2019Q3", "2019Q4", "2020Q1"}},
		{[]int32{2018, 2019, 2020}, []string{"2018", "2019", "2020"}},
	} {
		response := &pb.SimulateCounterfactualsResponse{ReportPeriod: c.numbers[2], ReportPeriodLabel: c.labels[2]}
		for k, number := range c.numbers {
			response.Paths = append(response.Paths, &pb.PathPoint{
				Group:       "industry",
				Period:      number,
				PeriodLabel: c.labels[k],
				Stores:      new(float64(k)),
			})
		}
		r, err := report.New(report.Run{
			Method:   "retail.SimulateCounterfactuals",
			Request:  &pb.SimulateCounterfactualsRequest{},
			Response: response,
		})
		if err != nil {
			t.Fatal(err)
		}
		if !strings.Contains(r.GetFinding(), "In "+c.labels[2]+",") {
			t.Error(r.GetFinding())
		}

		stores := r.GetCharts()[0]
		svg, err := chart.SVG(stores)
		if err != nil {
			t.Fatal(err)
		}
		for k, p := range stores.GetPoints() {
			if p.GetX() != stores.GetPoints()[0].GetX()+float64(k) || !strings.Contains(string(svg), ">"+c.labels[k]+"<") {
				t.Errorf("%s is at %v, or is not on the axis", c.labels[k], p.GetX())
			}
		}
	}
}
