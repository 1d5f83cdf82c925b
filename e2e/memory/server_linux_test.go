package memory

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"google.golang.org/genproto/googleapis/api/annotations"
	"google.golang.org/grpc"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/anypb"
	"google.golang.org/protobuf/types/known/durationpb"
	"google.golang.org/protobuf/types/known/emptypb"

	"github.com/mergerlab/mergerlab/internal/daemon/allinone"
	"github.com/mergerlab/mergerlab/internal/scenario"
	"github.com/mergerlab/mergerlab/internal/server"
	jobsv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/jobs/v1"
	"github.com/mergerlab/mergerlab/services/auction"
	"github.com/mergerlab/mergerlab/services/dynamicmerger"
	"github.com/mergerlab/mergerlab/services/platform"
	"github.com/mergerlab/mergerlab/services/retail"
)

// serverVariable, in its environment, makes this program what `mergerlab serve` is.
const serverVariable = "MERGERLAB_TEST_SERVER"

var services = []server.Service{platform.Register, dynamicmerger.Register, auction.Register, retail.Register}

func TestMain(m *testing.M) {
	if os.Getenv(serverVariable) != "" {
		allinone.Program(services...).Main()
		return
	}
	os.Exit(m.Run())
}

// process is a server for one call. Go seldom gives memory back, so a second call would hide in that of the first.
type process struct {
	t    *testing.T
	pid  int
	http string
	conn *grpc.ClientConn
	// log has the records that have not been read.
	log chan record
	// estimate is the most that its solves held together, by the records that have been read.
	estimate float64
}

// record is a line of a server's log.
type record struct {
	Msg, Protocol, Address string
	PoolBytes              float64 `json:"pool_bytes"`
}

// start runs a server on two cores until the test ends. Its limit is so high that it never hurries the garbage collector.
func start(t *testing.T) *process {
	t.Helper()
	program, err := os.Executable()
	check(t, err)
	cmd := exec.CommandContext(t.Context(), program, "--http=127.0.0.1:0", "--grpc=127.0.0.1:0", "--max-memory=1TiB",
		"--data-dir="+t.TempDir(), "--stop-with-stdin")
	cmd.Env = []string{serverVariable + "=1", "GOMAXPROCS=2"}
	log, err := cmd.StderrPipe()
	check(t, err)
	_, err = cmd.StdinPipe() // It closes if this program dies, and the server then stops.
	check(t, err)
	check(t, cmd.Start())
	t.Cleanup(func() { _ = cmd.Wait() }) // The end of the test kills it.

	const mostRecords = 10_000
	p := &process{t: t, pid: cmd.Process.Pid, log: make(chan record, mostRecords)}
	go func() {
		defer close(p.log)
		for lines := bufio.NewScanner(log); lines.Scan(); {
			var r record
			if json.Unmarshal(lines.Bytes(), &r) == nil {
				p.log <- r
			}
		}
	}()
	addresses := map[string]string{}
	for addresses["http"] == "" || addresses["grpc"] == "" {
		r := p.await("listening")
		addresses[r.Protocol] = r.Address
	}
	p.http = addresses["http"]
	p.conn, err = server.Client{}.Dial(addresses["grpc"])
	check(t, err)
	t.Cleanup(func() { _ = p.conn.Close() })
	return p
}

// await passes over the log up to the next record that has a message.
func (p *process) await(message string) record {
	const patience = 30 * time.Second
	for {
		select {
		case r, open := <-p.log:
			if !open {
				p.t.Fatalf("the server ended before it logged %q", message)
			}
			p.estimate = max(p.estimate, r.PoolBytes)
			if r.Msg == message {
				return r
			}
		case <-time.After(patience):
			p.t.Fatalf("the server did not log %q", message)
		}
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// measure makes a call by a route. It returns the server's estimate, and how far its memory rose, in bytes.
func (p *process) measure(by route, s *scenario.Scenario) (estimate, peak float64) {
	// A method's first call compiles its rules, once for the server's life. An empty request does that, and is refused.
	if p.conn.Invoke(p.t.Context(), s.Method.Path(), s.Method.NewRequest(), new(emptypb.Empty)) == nil {
		p.t.Fatal("an empty request was accepted")
	}
	p.await("call")
	idle := p.status("RssAnon")
	by.call(p, s)
	// The peak includes the pages of the program itself, which the system can drop.
	peak = p.status("VmHWM") - p.status("RssFile") - idle
	p.await(by.lastRecord)
	return p.estimate, peak
}

// status returns one of the sizes that Linux reports of the process, in bytes.
func (p *process) status(name string) float64 {
	report, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.pid))
	check(p.t, err)
	_, rest, _ := strings.Cut(string(report), name+":")
	var kibibytes float64
	_, err = fmt.Sscan(rest, &kibibytes)
	check(p.t, err)
	return kibibytes * 1024
}

// route is a way to make a call and to get its whole response.
type route struct {
	name string
	call func(*process, *scenario.Scenario)
	// lastRecord is logged once all the call's memory is freed. A job's children each have an estimate of their own.
	lastRecord string
}

var (
	byREST = route{"REST", (*process).callREST, "memory freed"}
	byGRPC = route{"gRPC", (*process).callGRPC, "memory freed"}
	asJob  = route{"job", (*process).runJob, "job ended"}
)

func (p *process) callGRPC(s *scenario.Scenario) {
	check(p.t, p.conn.Invoke(p.t.Context(), s.Method.Path(), s.Request, new(emptypb.Empty)))
}

func (p *process) callREST(s *scenario.Scenario) {
	body, err := protojson.Marshal(s.Request)
	check(p.t, err)
	rule := proto.GetExtension(s.Method.Options(), annotations.E_Http).(*annotations.HttpRule)
	response, err := http.Post("http://"+p.http+rule.GetPost(), "application/json", bytes.NewReader(body))
	check(p.t, err)
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		complaint, _ := io.ReadAll(response.Body)
		p.t.Fatalf("%s: %.500s", response.Status, complaint)
	}
	_, err = io.Copy(io.Discard, response.Body)
	check(p.t, err)
}

func (p *process) runJob(s *scenario.Scenario) {
	request, err := anypb.New(s.Request)
	check(p.t, err)
	jobs := jobsv1.NewJobServiceClient(p.conn)
	job, err := jobs.SubmitJob(p.t.Context(), &jobsv1.SubmitJobRequest{Request: request})
	for err == nil && !job.GetDone() {
		job, err = jobs.WaitJob(p.t.Context(), &jobsv1.WaitJobRequest{Name: job.GetName(), Timeout: durationpb.New(time.Minute)})
	}
	check(p.t, err)
	if job.GetError() != nil {
		p.t.Fatal(job.GetError())
	}
}
