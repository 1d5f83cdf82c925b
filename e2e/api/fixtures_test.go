package api

import (
	"cmp"
	"encoding/json"
	"fmt"
	"log/slog"
	"maps"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/calltest"
	"github.com/mergerlab/mergerlab/internal/render"
	"github.com/mergerlab/mergerlab/internal/scenario"
	"github.com/mergerlab/mergerlab/internal/server"
	"github.com/mergerlab/mergerlab/services/auction"
	"github.com/mergerlab/mergerlab/services/dynamicmerger"
	"github.com/mergerlab/mergerlab/services/platform"
	"github.com/mergerlab/mergerlab/services/retail"
)

var (
	services = []server.Service{platform.Register, dynamicmerger.Register, auction.Register, retail.Register}
	local    = server.NewLocal(services...)
)

func TestMain(m *testing.M) {
	slog.SetDefault(slog.New(slog.NewTextHandler(os.Stderr, &slog.HandlerOptions{Level: slog.LevelError}))) // A panic's stack.
	os.Exit(m.Run())
}

// shortened holds the overrides that make the longer examples quick.
var shortened = map[string][]string{
	"auction-withholding":    {"random_values.draw_count=2"},
	"capital-benchmarks":     {"investment.max_capital=8", "demand.scale=8"},
	"capital-large":          {"investment.max_capital=8", "demand.scale=8"},
	"capital-policies":       {"investment.max_capital=6", "demand.scale=6"},
	"capital-search":         {"investment.max_capital=4", "demand.scale=4"},
	"publishing-merger":      {"bootstrap.draw_count=10"},
	"radio-caps":             {"markets[0].local_stations=[1, 1, 2]", "markets[1].local_stations=[1, 1, 1]"},
	"radio-estimation":       {"path_count=20", "counterfactual="},
	"radio-history":          {"copy_count=1"},
	"retail-counterfactuals": {"path_count=4"},
	"retail-estimate":        {"efficiency=", "fixed=", "costs.inequality_count=60", "costs.path_count=5"},
	"retail-policy":          {"efficiency="},
	"station-values":         {"cash_flow.start_count=1", "cash_flow.simulation_count=10", "draw_count=1"},
}

func load(t testing.TB, example string, sets ...string) *scenario.Scenario {
	t.Helper()
	return calltest.Load(t, example, "", slices.Concat(shortened[example], sets)...)
}

// fields is a response as JSON has it.
type fields = map[string]any

func call(t testing.TB, s *scenario.Scenario) fields {
	t.Helper()
	response, err := local.Call(t.Context(), s.Method.Path(), s.Request)
	if err != nil {
		t.Fatal(err)
	}
	return decoded(t, response)
}

func decoded(t testing.TB, m proto.Message) (f fields) {
	t.Helper()
	encoded, err := render.JSON(m, "")
	if err == nil {
		err = json.Unmarshal(encoded, &f)
	}
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// differ returns the first place at which two values are not within a relative tolerance, or "". It leaves out
// the fields for which skip is true.
func differ(a, b any, tolerance float64, skip func(name string) bool) string {
	switch a := a.(type) {
	case fields:
		b, _ := b.(fields)
		for _, name := range slices.Concat(slices.Sorted(maps.Keys(a)), slices.Sorted(maps.Keys(b))) {
			if d := differ(a[name], b[name], tolerance, skip); d != "" && !skip(name) {
				return "." + name + d
			}
		}
		return ""
	case []any:
		b, _ := b.([]any)
		for k := range min(len(a), len(b)) {
			if d := differ(a[k], b[k], tolerance, skip); d != "" {
				return fmt.Sprintf("[%d]%s", k, d)
			}
		}
		if len(a) == len(b) {
			return ""
		}
	case float64:
		if b, isNumber := b.(float64); isNumber && math.Abs(a-b) <= tolerance*max(math.Abs(a), math.Abs(b), 1e-3) {
			return ""
		}
	default:
		if a == b {
			return ""
		}
	}
	return fmt.Sprintf(" is %.200s, not %.200s", fmt.Sprint(a), fmt.Sprint(b))
}

// among returns a test for names that contain any of some words.
func among(words ...string) func(string) bool {
	return func(name string) bool {
		return slices.ContainsFunc(words, func(word string) bool { return strings.Contains(name, word) })
	}
}

// encode undoes [decoded].
func encode(t testing.TB, v any, into proto.Message) {
	t.Helper()
	encoded, err := json.Marshal(v)
	must(t, cmp.Or(err, protojson.Unmarshal(encoded, into)))
}
