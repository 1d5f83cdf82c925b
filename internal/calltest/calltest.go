// Package calltest is for tests of handlers. It builds requests from the built-in examples and
// checks what comes back.
package calltest

import (
	"io/fs"
	"math"
	"slices"
	"testing"

	"github.com/mergerlab/mergerlab/examples"
	"github.com/mergerlab/mergerlab/internal/scenario"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
)

// Load returns a built-in example with overrides. A table that is not empty replaces its own.
func Load(t testing.TB, example, table string, sets ...string) *scenario.Scenario {
	t.Helper()
	data, err := fs.ReadFile(examples.Files, example+".yaml")
	if err != nil {
		t.Fatal(err)
	}
	s, err := scenario.Parse(data)
	for k := 0; err == nil && k < len(sets); k++ {
		err = s.Set(sets[k])
	}
	if err == nil {
		err = s.Attach(func(path string, _ bool) ([]byte, error) {
			if table != "" {
				return []byte(table), nil
			}
			return fs.ReadFile(examples.Files, path)
		})
	}
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// Near fails unless got is within an absolute tolerance of want.
func Near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.10g, want %.10g ± %g", what, got, want, tolerance)
	}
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
