package platform_test

import (
	"context"
	"io/fs"
	"log/slog"
	"math"
	"os"
	"slices"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/examples"
	"github.com/mergerlab/mergerlab/internal/scenario"
	"github.com/mergerlab/mergerlab/internal/server"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
	platformv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/platform"
)

var local = server.NewLocal(platform.Register)

func TestMain(m *testing.M) {
	slog.SetDefault(slog.New(slog.DiscardHandler))
	os.Exit(m.Run())
}

// load returns a built-in example with overrides. A table that is not empty replaces its own.
func load(t testing.TB, example, table string, sets ...string) *scenario.Scenario {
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

func try(ctx context.Context, s *scenario.Scenario) (proto.Message, error) {
	return local.Call(ctx, s.Method.Path(), s.Request)
}

func call[Response proto.Message](t testing.TB, s *scenario.Scenario) Response {
	t.Helper()
	response, err := try(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	return response.(Response)
}

func simulate(t testing.TB, example, table string, sets ...string) *platformv1.SimulateMergerResponse {
	t.Helper()
	return call[*platformv1.SimulateMergerResponse](t, load(t, example, table, sets...))
}

func exampleTable(t testing.TB, name string) string {
	t.Helper()
	data, err := fs.ReadFile(examples.Files, "data/"+name+".csv")
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.10g, want %.10g ± %g", what, got, want, tolerance)
	}
}

type warned interface{ GetWarnings() []*commonv1.Warning }

func warns(r warned, code string) bool {
	return slices.ContainsFunc(r.GetWarnings(), func(w *commonv1.Warning) bool { return w.GetCode() == code })
}

func requireWarnings(t testing.TB, r warned, codes ...string) {
	t.Helper()
	for _, code := range codes {
		if !warns(r, code) {
			t.Errorf("no warning %s among %v", code, r.GetWarnings())
		}
	}
}

// requireSamePrices compares the prices after two deals that should be equivalent.
func requireSamePrices(t testing.TB, got, want *platformv1.SimulateMergerResponse) {
	t.Helper()
	if len(got.GetProducts()) != len(want.GetProducts()) {
		t.Fatalf("%d rows, want %d", len(got.GetProducts()), len(want.GetProducts()))
	}
	for i, p := range got.GetProducts() {
		if !p.GetConverged() {
			t.Fatalf("not converged: %v", got.GetMarkets())
		}
		near(t, p.GetProduct(), p.GetPriceAfter(), want.GetProducts()[i].GetPriceAfter(), 1e-7*p.GetPrice())
	}
}
