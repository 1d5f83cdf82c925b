package e2e

import (
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"
)

// bin is the folder of the programs under test.
var bin string

func TestMain(m *testing.M) {
	var err error
	if bin, err = os.MkdirTemp("", "mergerlab"); err == nil {
		// Without symbols, they link faster.
		build := exec.Command("go", "build", "-ldflags=-s", "-o", bin, "../cmd/...", "../gateway/cmd/...", "../services/platform/cmd/...", "../services/dynamicmerger/cmd/...", "../services/auction/cmd/...", "../services/retail/cmd/...")
		build.Stderr = os.Stderr
		err = build.Run()
	}
	status := 1
	if err == nil {
		status = m.Run()
	} else {
		fmt.Fprintln(os.Stderr, err)
	}
	_ = os.RemoveAll(bin)
	os.Exit(status)
}

// command prepares a program that sees no settings of telemetry, garbage collection or mergerlab but those in env.
func command(t testing.TB, env []string, name string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), filepath.Join(bin, name), args...)
	inherited := slices.DeleteFunc(os.Environ(), func(setting string) bool {
		return strings.HasPrefix(setting, "OTEL_") || strings.HasPrefix(setting, "GOGC=") || strings.HasPrefix(setting, "MERGERLAB_")
	})
	cmd.Dir, cmd.Env = t.TempDir(), slices.Concat(inherited, env)
	return cmd
}

// mergerlab runs the command line, checks its exit status, and returns what it printed or else its complaint.
func mergerlab(t testing.TB, env []string, status int, args ...string) string {
	t.Helper()
	var out, log strings.Builder
	cmd := command(t, env, "mergerlab", args...)
	cmd.Stdout, cmd.Stderr = &out, &log
	if err := cmd.Run(); cmd.ProcessState.ExitCode() != status {
		t.Fatalf("%v: %v, want status %d\n%s", args, err, status, &log)
	}
	return strings.TrimSpace(cmp.Or(out.String(), log.String()))
}

// record is a line of a server's log.
type record struct {
	Msg, Protocol, Address, Job, Step string
	Child                             int
	TraceID                           string `json:"trace_id"`
}

// process is a running server.
type process struct {
	cmd *exec.Cmd
	// address maps grpc and http to where it listens.
	address map[string]string
	// ended is closed once it has, and its log is complete.
	ended chan struct{}
	// complaints allows lines of plain text in its log.
	complaints atomic.Bool

	mu      sync.Mutex
	records []record
}

// start runs a server and waits until it has announced its listeners.
func start(t testing.TB, listeners int, env []string, name string, args ...string) *process {
	t.Helper()
	p := &process{cmd: command(t, env, name, args...), address: map[string]string{}, ended: make(chan struct{})}
	log, err := p.cmd.StderrPipe()
	if err == nil {
		err = p.cmd.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(p.kill)
	go p.follow(t, bufio.NewScanner(log))
	eventually(t, 30*time.Second, name+" listens", func() bool {
		for _, r := range p.logged("listening") {
			p.address[r.Protocol] = r.Address
		}
		return len(p.address) == listeners || t.Failed()
	})
	return p
}

func (p *process) follow(t testing.TB, log *bufio.Scanner) {
	for log.Scan() {
		var r record
		if err := json.Unmarshal(log.Bytes(), &r); err != nil && !p.complaints.Load() {
			t.Errorf("the log line %q is not JSON", log.Text())
		}
		p.mu.Lock()
		p.records = append(p.records, r)
		p.mu.Unlock()
	}
	_ = p.cmd.Wait() // Its state is kept.
	close(p.ended)
}

// logged returns the records so far that have a message.
func (p *process) logged(message string) []record {
	p.mu.Lock()
	defer p.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(p.records), func(r record) bool { return r.Msg != message })
}

// stop asks for a graceful shutdown and returns the log.
func (p *process) stop(t testing.TB) []record {
	t.Helper()
	if err := p.cmd.Process.Signal(syscall.SIGTERM); err != nil {
		t.Fatal(err)
	}
	if <-p.ended; !p.cmd.ProcessState.Success() {
		t.Errorf("%s: %v", p.cmd.Path, p.cmd.ProcessState)
	}
	return p.records
}

// kill is kill -9.
func (p *process) kill() {
	_ = p.cmd.Process.Kill() // It may have ended.
	<-p.ended
}

func eventually(t testing.TB, within time.Duration, what string, holds func() bool) {
	t.Helper()
	for start := time.Now(); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Since(start) > within {
			t.Fatalf("not within %s: %s", within, what)
		}
	}
}
