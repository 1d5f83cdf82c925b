//go:build linux

package e2e

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"

	jobsv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/jobs/v1"
	reportsv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/reports/v1"
)

func TestAJobGivesTheReportAndFilesOfALocalRun(t *testing.T) {
	onBothStores(t, func(t *testing.T, b backend) {
		n, dir := b.serve(t), t.TempDir()
		job, server := n.submit(example(t, "coffee-calibrate")), "--server="+n.address["grpc"]
		read := func(name string) string { return string(must(os.ReadFile(filepath.Join(dir, name)))) }
		mergerlab(t, nil, 0, "run", "--example", "coffee-calibrate", "--report", dir+"/local.html", "--out", dir)
		mergerlab(t, nil, 0, "run", "--example", "coffee-calibrate", "--report", dir+"/remote.html", server)
		mergerlab(t, nil, 0, "jobs", "wait", job, "--report", dir+"/job.html", server)
		if read("remote.html") != read("local.html") || read("job.html") != read("local.html") {
			t.Error("the reports differ")
		}
		requireContains(t, read("local.html"), "mergerlab "+strings.Fields(mergerlab(t, nil, 0, "--version"))[2])
		for name, kind := range map[string]string{"margins.csv": "text/csv", "demand.json": "application/json"} {
			if body, header := fetch(t, n.process, "/v1/"+job+"/files/"+name, nil, http.StatusOK); body != read(name) || !strings.HasPrefix(header.Get("Content-Type"), kind) {
				t.Error(name, header, body)
			}
		}
		requireCode(t, failure(n.GetJobFile(t.Context(), &jobsv1.GetJobFileRequest{Name: job + "/files/margin.csv"})), codes.NotFound, `did you mean "margins.csv"`)
		reports := reportsv1.NewReportServiceClient(n.conn)
		requireCode(t, failure(reports.CreateReport(t.Context(), &reportsv1.CreateReportRequest{Job: n.submit(endless(t))})), codes.FailedPrecondition, "no result")
		requireCode(t, failure(reports.CreateReport(t.Context(), new(reportsv1.CreateReportRequest))), codes.InvalidArgument, "either a job")
	})
}
