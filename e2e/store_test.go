//go:build linux

package e2e

import (
	"bytes"
	"compress/gzip"
	"crypto/rand"
	"database/sql"
	"flag"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"google.golang.org/grpc/codes"
	_ "modernc.org/sqlite"

	"github.com/mergerlab/mergerlab/internal/calltest"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
	dynamicmergerv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	jobsv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/jobs/v1"
	platformv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	reportsv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/reports/v1"
)

var fixture = flag.String("fixture", "", "write the stores of a new format to testdata, under this number")

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func (b backend) file() string { return filepath.Join(b.dir, "jobs.db") }

func (b backend) fixtureName(format string) string {
	if b.postgres != nil {
		return "testdata/store-" + format + ".sql.gz"
	}
	return "testdata/store-" + format + ".db.gz"
}

// dump returns all that a store holds, while no server has it open.
func (b backend) dump() []byte {
	if b.postgres != nil {
		return []byte(b.postgres.Run("", "pg_dump", "--no-owner", b.postgres.URL))
	}
	return must(os.ReadFile(b.file()))
}

func (b backend) exec(t testing.TB, statement string) {
	if b.postgres != nil {
		b.postgres.SQL(statement)
		return
	}
	db := must(sql.Open("sqlite", b.file()))
	must(db.Exec(statement))
	check(t, db.Close())
}

func TestWriteFixtures(t *testing.T) {
	if *fixture == "" {
		t.Skip("it needs -fixture")
	}
	onBothStores(t, func(t *testing.T, b backend) {
		n := b.serve(t, "--workers=1")
		_, coffee := coffeeUpload(t, n)
		n.wait(must(n.SubmitJob(t.Context(), submission(coffee, "succeeded"))).GetName())
		n.wait(must(n.SubmitJob(t.Context(), submission(example(t, "coffee", "mergers[0].firms[1]=Bria"), "failed"))).GetName())
		must(n.CancelJob(t.Context(), &jobsv1.CancelJobRequest{Name: must(n.SubmitJob(t.Context(), submission(endless(t), "cancelled"))).GetName()}))
		n.await(must(n.SubmitJob(t.Context(), submission(search(t), "running"))).GetName(), "some children finish", someChildren)
		n.kill()
		n = b.serve(t, "--workers=0", "--lease=1h")
		must(n.SubmitJob(t.Context(), submission(coffee, "queued")))
		n.stop(t)
		var packed bytes.Buffer
		writer := gzip.NewWriter(&packed)
		must(writer.Write(b.dump()))
		check(t, writer.Close())
		check(t, os.WriteFile(b.fixtureName(*fixture), packed.Bytes(), 0o600))
	})
}

// The fixtures hold synthetic examples, and must never be edited.
func TestAStoreOfEachFormatOpensWhole(t *testing.T) {
	calltest.Long(t)
	for _, format := range []string{"1", "2"} {
		t.Run(format, func(t *testing.T) { requireWhole(t, format) })
	}
}

func requireWhole(t *testing.T, format string) {
	onBothStores(t, func(t *testing.T, b backend) {
		stored := must(io.ReadAll(must(gzip.NewReader(bytes.NewReader(must(os.ReadFile(b.fixtureName(format))))))))
		if b.postgres != nil {
			b.postgres.SQL(string(stored))
		} else {
			check(t, os.WriteFile(b.file(), stored, 0o600))
		}
		n, names := b.serve(t), map[string]string{}
		for _, job := range must(n.ListJobs(t.Context(), new(jobsv1.ListJobsRequest))).GetOperations() {
			names[metadata(job).GetRequestId()] = job.GetName()
		}
		upload := must(n.ListUploads(t.Context(), new(jobsv1.ListUploadsRequest))).GetUploads()[0].GetName()
		for _, id := range []string{"succeeded", "queued"} {
			var merger platformv1.SimulateMergerResponse
			if check(t, n.wait(names[id]).GetResponse().UnmarshalTo(&merger)); len(merger.GetProducts()) != 11 || int(100*merger.GetProducts()[0].GetPriceAfter()) != 891 {
				t.Error(id, merger.GetProducts())
			}
			// Format 1 dropped a request once its job had ended.
			page := must(reportsv1.NewReportServiceClient(n.conn).CreateReport(t.Context(), &reportsv1.CreateReportRequest{Job: names[id]})).GetHtml()
			if requireContains(t, page, "rises 2.5%"); strings.Contains(page, upload) == (format == "1" && id == "succeeded") {
				t.Error(id, page)
			}
		}
		check(t, n.wait(names["running"]).GetResponse().UnmarshalTo(new(dynamicmergerv1.SearchCapitalPoliciesResponse)))
		requireContains(t, n.wait(names["failed"]).GetError().GetMessage()+n.wait(names["cancelled"]).GetError().GetMessage(), `no firm "Bria"`, "cancelled")
		if again := must(n.SubmitJob(t.Context(), submission(example(t, "coffee", "products={upload: "+upload+"}"), "succeeded"))); again.GetName() != names["succeeded"] {
			t.Error(again)
		}
	})
}

func TestANewerStoreIsRefusedUntouched(t *testing.T) {
	onBothStores(t, func(t *testing.T, b backend) {
		n := b.serve(t)
		n.wait(n.submit(example(t, "coffee")))
		// A server that is running when a later release migrates its database stops, with a line of plain text.
		if n.complaints.Store(true); b.postgres == nil {
			n.stop(t)
		}
		if b.exec(t, "UPDATE mergerlab_format SET version = 99"); b.postgres != nil {
			if <-n.ended; n.cmd.ProcessState.ExitCode() != 1 {
				t.Error(n.cmd.ProcessState)
			}
		}
		// A dump has a random key on some lines.
		contents := func() []string {
			return slices.DeleteFunc(strings.Split(string(b.dump()), "\n"), func(line string) bool { return strings.Contains(line, "restrict ") })
		}
		before := contents()
		requireContains(t, mergerlab(t, nil, 1, b.flags()...), "it has format 99, and this release reads up to 2")
		if !slices.Equal(contents(), before) {
			t.Error("the store was changed")
		}
	})
}

func TestASecondServerOnOneFolderIsRefused(t *testing.T) {
	b := backend{dir: filepath.Join(t.TempDir(), "new ?#% folder")}
	n := b.serve(t)
	requireContains(t, mergerlab(t, nil, 1, b.flags()...), "another server is using it")
	n.wait(n.submit(example(t, "coffee")))
	must(os.Stat(b.file()))
}

func TestAFullDiskIsNamedAndLosesNothing(t *testing.T) {
	onBothStores(t, func(t *testing.T, b backend) {
		disk := b.dir
		if b.postgres != nil {
			disk = b.postgres.Folder()
		}
		if err := syscall.Mount("tmpfs", disk, "tmpfs", 0, "size=24m,mode=0700"); err != nil {
			t.Skip("a small disk cannot be mounted: ", err)
		}
		t.Cleanup(func() { check(t, syscall.Unmount(disk, syscall.MNT_DETACH)) })
		if b.postgres != nil {
			b.postgres.Own(disk)
			b.postgres.SQL("CREATE TABLESPACE small LOCATION '" + disk + "'; ALTER DATABASE postgres SET default_tablespace = small")
		}
		// Its result is far larger than its request.
		n, large := b.serve(t), example(t, "retail-panel", "copy_count=20")
		want, kept := must(n.direct(large)), n.wait(n.submit(example(t, "coffee")))
		filler := filepath.Join(disk, "filler")
		if os.WriteFile(filler, make([]byte, 24<<20), 0o600) == nil {
			t.Fatal("the disk is not full")
		}
		noise := make([]byte, 4<<20)
		must(rand.Read(noise))
		requireCode(t, failure(n.CreateUpload(t.Context(), &jobsv1.CreateUploadRequest{Table: &commonv1.Table{Data: noise}})), codes.ResourceExhausted, "disk of the job store is full")
		n.requireResult(kept.GetName(), kept.GetResponse().GetValue())

		check(t, os.Truncate(filler, must(os.Stat(filler)).Size()-256<<10))
		job := n.submit(large)
		n.await(job, "the job says why it waits", func(m *jobsv1.JobMetadata) bool {
			return strings.Contains(m.GetPhase(), "disk of the job store is full")
		})
		check(t, os.Remove(filler))
		if m := n.requireResult(job, want); m.GetAttemptCount() != 1 {
			t.Error(m)
		}
	})
}
