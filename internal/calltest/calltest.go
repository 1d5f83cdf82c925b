// Package calltest is for tests of handlers. It builds requests from the built-in examples and
// checks what comes back.
package calltest

import (
	"context"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/examples"
	"github.com/mergerlab/mergerlab/internal/budget"
	"github.com/mergerlab/mergerlab/internal/limit"
	"github.com/mergerlab/mergerlab/internal/scenario"
	"github.com/mergerlab/mergerlab/internal/server"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
	"github.com/mergerlab/mergerlab/shared/parallel"
)

// Load returns a built-in example with overrides. If table is not empty, it is the contents of every file that the
// example names. An override may name a file by its absolute path.
func Load(t testing.TB, example, table string, sets ...string) *scenario.Scenario {
	t.Helper()
	data, err := fs.ReadFile(examples.Files, example+".yaml")
	if err != nil {
		t.Fatal(err)
	}
	s, err := scenario.Parse(data)
	if err != nil {
		t.Fatal(err)
	}
	for _, set := range sets {
		if err := s.Set(set); err != nil {
			t.Fatal(err)
		}
	}
	read := func(path string, _ bool) ([]byte, error) {
		if table != "" {
			return []byte(table), nil
		}
		if filepath.IsAbs(path) {
			return os.ReadFile(path)
		}
		return fs.ReadFile(examples.Files, path)
	}
	if err := s.Attach(read); err != nil {
		t.Fatal(err)
	}
	return s
}

// Try runs a built-in example with overrides.
func Try(ctx context.Context, t testing.TB, local *server.Local, example string, sets ...string) (proto.Message, error) {
	t.Helper()
	s := Load(t, example, "", sets...)
	return local.Call(ctx, s.Method.Path(), s.Request)
}

// Call is like [Try], but an error fails the test.
func Call[Response proto.Message](t testing.TB, local *server.Local, example string, sets ...string) Response {
	t.Helper()
	response, err := Try(t.Context(), t, local, example, sets...)
	if err != nil {
		t.Fatal(err)
	}
	return response.(Response)
}

// Data returns the absolute path of a third party's file under MERGERLAB_TESTDATA, or skips the test.
func Data(t testing.TB, name string) string {
	t.Helper()
	dir := os.Getenv("MERGERLAB_TESTDATA")
	if dir == "" {
		t.Skip("MERGERLAB_TESTDATA is unset, so there is no ", name)
	}
	path, err := filepath.Abs(filepath.Join(dir, name))
	if err != nil {
		t.Fatal(err)
	}
	return path
}

// Warned is any response.
type Warned interface{ GetWarnings() []*commonv1.Warning }

// Warns reports whether a response has a warning with the code.
func Warns(r Warned, code string) bool {
	return slices.ContainsFunc(r.GetWarnings(), func(w *commonv1.Warning) bool { return w.GetCode() == code })
}

// RequireWarnings fails unless a response has a warning with each code.
func RequireWarnings(t testing.TB, r Warned, codes ...string) {
	t.Helper()
	for _, code := range codes {
		if !Warns(r, code) {
			t.Errorf("no warning %s among %v", code, r.GetWarnings())
		}
	}
}

// File returns the override that gives a table, or a stored message, the contents of a file named mine.csv.
func File(t testing.TB, field, contents string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "mine.csv")
	if err := os.WriteFile(path, []byte(contents), 0o600); err != nil {
		t.Fatal(err)
	}
	return field + ".path=" + path
}

// Example returns a file under examples/data.
func Example(t testing.TB, name string) string {
	t.Helper()
	data, err := fs.ReadFile(examples.Files, "data/"+name)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// Long skips a test that takes several seconds, unless all were asked for.
func Long(t testing.TB) {
	t.Helper()
	if testing.Short() {
		t.Skip("it is long; make test-all runs it")
	}
}

// Limit gives a limit another value until the test ends. Such a test cannot run in parallel with others.
func Limit(t testing.TB, l *limit.Limit, value string) {
	t.Helper()
	before := strconv.Itoa(l.Max())
	if err := l.Set(value); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = l.Set(before) }) // The earlier value was valid.
}

// Within runs an example as a server with some memory would.
func Within(t testing.TB, local *server.Local, bytes int64, example string, sets ...string) error {
	// A pool takes over GOMAXPROCS and the number of threads, so both are put back afterwards.
	processors := runtime.GOMAXPROCS(0)
	defer runtime.GOMAXPROCS(processors)
	defer parallel.SetThreads(0)

	pool := budget.NewPool(t.Context(), bytes)
	ctx, release, err := pool.Open(t.Context(), 0)
	if err != nil {
		t.Fatal(err)
	}
	defer release()
	_, err = Try(ctx, t, local, example, sets...)
	return err
}
