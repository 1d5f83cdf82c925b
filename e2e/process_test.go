package e2e

import (
	"bufio"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
)

// bin is the folder of the programs under test.
var bin string

func TestMain(m *testing.M) {
	var err error
	if bin, err = os.MkdirTemp("", "mergerlab"); err == nil {
		build := exec.Command("go", "build", "-o", bin, "../cmd/...", "../gateway/cmd/...", "../services/platform/cmd/...", "../services/dynamicmerger/cmd/...", "../services/auction/cmd/...", "../services/retail/cmd/...")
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

// command prepares a program that sees no telemetry settings but those in env.
func command(t *testing.T, env []string, name string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), filepath.Join(bin, name), args...)
	inherited := slices.DeleteFunc(os.Environ(), func(setting string) bool { return strings.HasPrefix(setting, "OTEL_") })
	cmd.Dir, cmd.Env = t.TempDir(), slices.Concat(inherited, env)
	return cmd
}

// record is a line of a server's log.
type record struct {
	Msg, Protocol, Address string
	TraceID                string `json:"trace_id"`
}

// process is a running server.
type process struct {
	cmd *exec.Cmd
	log *bufio.Scanner
	// address maps grpc and http to where it listens.
	address map[string]string
}

// start runs a server and waits until it has announced its listeners.
func start(t *testing.T, listeners int, env []string, name string, args ...string) *process {
	t.Helper()
	p := &process{cmd: command(t, env, name, args...), address: map[string]string{}}
	log, err := p.cmd.StderrPipe()
	if err == nil {
		err = p.cmd.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	for p.log = bufio.NewScanner(log); len(p.address) < listeners; {
		if !p.log.Scan() {
			t.Fatalf("%s ended at start", name)
		}
		if r := p.record(t); r.Msg == "listening" {
			p.address[r.Protocol] = r.Address
		}
	}
	return p
}

func (p *process) record(t *testing.T) record {
	t.Helper()
	var r record
	if err := json.Unmarshal(p.log.Bytes(), &r); err != nil {
		t.Fatalf("the log line %q is not JSON", p.log.Text())
	}
	return r
}

// stop asks for a graceful shutdown and returns the rest of the log.
func (p *process) stop(t *testing.T) []record {
	t.Helper()
	if err := p.cmd.Process.Signal(syscall.SIGTERM); err != nil {
		t.Fatal(err)
	}
	var records []record
	for p.log.Scan() {
		records = append(records, p.record(t))
	}
	if err := p.cmd.Wait(); err != nil {
		t.Errorf("%s: %v", p.cmd.Path, err)
	}
	return records
}
