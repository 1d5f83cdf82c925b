package platform_test

import (
	"context"
	"log/slog"
	"os"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/calltest"
	"github.com/mergerlab/mergerlab/internal/numtest"
	"github.com/mergerlab/mergerlab/internal/scenario"
	"github.com/mergerlab/mergerlab/internal/server"
	platformv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/platform"
)

var (
	local = server.NewLocal(platform.Register)

	load, near, warns, requireWarnings = calltest.Load, numtest.Near, calltest.Warns, calltest.RequireWarnings
)

func TestMain(m *testing.M) {
	slog.SetDefault(slog.New(slog.DiscardHandler))
	os.Exit(m.Run())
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
