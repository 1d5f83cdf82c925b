package dynamicmerger_test

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/calltest"
	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/numtest"
	"github.com/mergerlab/mergerlab/internal/server"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger"
	"github.com/mergerlab/mergerlab/shared/progress"
)

var (
	local = server.NewLocal(dynamicmerger.Register)
	near  = numtest.Near
)

func TestMain(m *testing.M) {
	slog.SetDefault(slog.New(slog.DiscardHandler))
	os.Exit(m.Run())
}

func try(ctx context.Context, t testing.TB, example string, sets ...string) (proto.Message, error) {
	t.Helper()
	return calltest.Try(ctx, t, local, example, sets...)
}

func call[Response proto.Message](t testing.TB, example string, sets ...string) Response {
	t.Helper()
	return calltest.Call[Response](t, local, example, sets...)
}

// solve overrides the small market without mergers, from one start.
func solve(t testing.TB, sets ...string) *pb.SolveCapitalGameResponse {
	t.Helper()
	return call[*pb.SolveCapitalGameResponse](t, "capital-small", append([]string{"start_count=1"}, sets...)...)
}

func TestTheTablesOfAGameAgreeWithOneAnother(t *testing.T) {
	r := solve(t, "policy={allow_all: {}}", "entry_probability=0.4", "paths={capital: 2, rival_capital: 1, periods: 3}")
	if !r.GetConverged() || len(r.GetWarnings()) > 0 || len(r.GetStates()) != 21*21 || len(r.GetWaitingStates()) != 21 || len(r.GetPaths()) != 4 {
		t.Fatalf("%v %v", r.GetResidual(), r.GetWarnings())
	}
	total, units := map[string]float64{}, map[string]float64{}
	for _, row := range r.GetInvestments() {
		key := fmt.Sprint(row.GetCapital(), row.GetRivalCapital(), row.RivalCapital == nil)
		total[key] += row.GetProbability()
		units[key] += row.GetProbability() * float64(row.GetUnits())
	}
	mass, mergers, value := 0.0, 0.0, 0.0
	for _, s := range r.GetStates() {
		key := fmt.Sprint(s.GetCapital(), s.GetRivalCapital(), false)
		near(t, key+" total probability", total[key], 1, 1e-10)
		near(t, key+" investment", units[key], s.GetInvestment(), 1e-9)
		near(t, key+" mergers", s.GetMergerProbability(), s.GetProposalProbability()*s.GetApprovalProbability(), 0)
		possible := min(s.GetCapital(), s.GetRivalCapital()) > 0 && s.GetCapital()+s.GetRivalCapital() <= 20
		if (s.PrivateGain != nil) != possible || (s.MarginalCost == nil) != (s.GetCapital() == 0) || (s.InvestmentIncentiveGap == nil) != (s.GetCapital() == 20) {
			t.Errorf("%v", s)
		}
		p := s.GetSteadyStateProbability()
		mass, mergers, value = mass+p, mergers+p*s.GetMergerProbability(), value+p*s.GetAggregateValue()
	}
	for _, s := range r.GetWaitingStates() {
		near(t, "a waiting state's producers", s.GetProducerValue(), s.GetValue()+s.GetEntrantValue(), 1e-12)
		near(t, "its investment", units[fmt.Sprint(s.GetCapital(), 0, true)], s.GetInvestment(), 1e-9)
		mass, value = mass+s.GetSteadyStateProbability(), value+s.GetSteadyStateProbability()*s.GetAggregateValue()
	}
	near(t, "the steady state's mass", mass, 1, 1e-12)
	near(t, "its mergers", mergers, r.GetSteadyState().GetMergerProbability(), 1e-12)
	near(t, "its value", value, r.GetSteadyState().GetAggregateValue(), 1e-9)
	near(t, "the path's first merger", r.GetPaths()[0].GetCumulativeMergerProbability(), r.GetStates()[2*21+1].GetMergerProbability(), 1e-15)
}

func TestEachRuleApprovesItsStates(t *testing.T) {
	for policy, want := range map[string]string{
		"{block_all: {}}": "",
		"{allow_all: {}}": "11 12 13 14 22 23",
		"{approval_matrix: [[1, 1, 1], [1, 0, 0.5], [1, 0.5, 1]]}": "12 22",
		"{static_surplus: {objective: consumer_value}}":            "",
		"{static_surplus: {}}":                                     "11 12 13 14 22 23",
		"{herfindahl: {threshold: 0.625}}":                         "13 14",
		"{capital_stock: {total_at_most: 3}}":                      "11 12",
		"{capital_stock: {total_at_least: 4, each_at_least: 2}}":   "22 23",
	} {
		var approved []string
		for _, s := range solve(t, "investment.max_capital=5", "policy="+policy).GetStates() {
			if !(s.GetApprovalProbability() <= 0) && s.GetCapital() <= s.GetRivalCapital() {
				approved = append(approved, fmt.Sprintf("%d%d", s.GetCapital(), s.GetRivalCapital()))
			}
		}
		if got := strings.Join(approved, " "); got != want {
			t.Errorf("%s approves %q, want %q", policy, got, want)
		}
	}
}

func TestALimitThatBindsIsFlaggedAndOneThatDoesNotChangesNothing(t *testing.T) {
	calltest.RequireWarnings(t, solve(t, "investment.max_capital=5"), "MAX_CAPITAL_BINDS")
	// A policy whose approvals all lie past the limit, and a search that starts past it.
	calltest.RequireWarnings(t, solve(t, "demand.scale=50", "paths=", "policy={capital_stock: {total_at_least: 22}}"), "MAX_CAPITAL_BINDS")
	calltest.RequireWarnings(t, call[*pb.SearchCapitalPoliciesResponse](t, "capital-search", "skip_families=true", "from_state={capital: 12, rival_capital: 12}"), "MAX_CAPITAL_BINDS")
	usual, wide := solve(t), solve(t, "investment.max_capital=32")
	near(t, "aggregate value", wide.GetSteadyState().GetAggregateValue(), usual.GetSteadyState().GetAggregateValue(), 1e-6)
	if len(usual.GetWarnings()) > 0 {
		t.Errorf("%v", usual.GetWarnings())
	}
}

func TestDifferentStartsRevealDifferentEquilibria(t *testing.T) {
	if r := solve(t, "start_count=5"); r.GetMultipleEquilibria() || r.GetStarts()[4].GetEquilibrium() != 1 {
		t.Errorf("%v", r.GetStarts())
	}
	// With fast depreciation and patient firms, a leader may or may not fight to keep an entrant out.
	several := []string{
		"start_count=3", "demand={scale: 28, choke_price: 3, exponent: 0.9}", "production.returns_to_scale=1.12",
		"investment.greenfield_cost.high=6.95", "investment.depreciation=0.34", "discount_factor=0.87",
	}
	r := solve(t, several...)
	calltest.RequireWarnings(t, r, "MULTIPLE_EQUILIBRIA")
	other := r.GetStarts()[1]
	if !r.GetMultipleEquilibria() || other.GetEquilibrium() != 2 || !(other.GetValueGap() >= 1) || !(other.GetResidual() <= 1e-8) {
		t.Fatalf("%v", r.GetStarts())
	}
	ranking := call[*pb.SearchCapitalPoliciesResponse](t, "capital-search", append(several, "skip_families=true")...)
	calltest.RequireWarnings(t, ranking, "MULTIPLE_EQUILIBRIA")
	if row := ranking.GetPolicies()[0]; row.GetName() != "block all" || !row.GetMultipleEquilibria() || row.GetAggregateValue() != r.GetSteadyState().GetAggregateValue() {
		t.Errorf("%v", row)
	}
	if loose := solve(t, append(several, "solver.tolerance=1e-3")...); loose.GetStarts()[2].GetEquilibrium() != 1 || !loose.GetMultipleEquilibria() {
		t.Errorf("%v", loose.GetStarts())
	}
	chosen := solve(t, append(several, "report_start=2")...)
	near(t, "the chosen equilibrium", chosen.GetSteadyState().GetAggregateValue(), other.GetAggregateValue(), 0)
}

func TestACycleIsNotConvergence(t *testing.T) {
	// With costs known for sure, choices jump and the best replies chase one another.
	certain := []string{"investment={augmentation_cost: {low: 5, high: 5}, greenfield_cost: {low: 6, high: 6}, depreciation: 0.2, max_capital: 6}", "paths="}
	for name, sets := range map[string][]string{
		"the firms":      certain,
		"the authority":  {"demand.scale=30", "investment.max_capital=12", "policy={markov_perfect: {blocking_cost: {}}}", "solver.max_iterations=1000"},
		"too few rounds": {"solver.max_iterations=5"},
	} {
		r := solve(t, sets...)
		if r.GetConverged() || !(r.GetResidual() >= 1e-3) || r.GetStarts()[0].Equilibrium != nil {
			t.Errorf("%s: residual %g after %d iterations", name, r.GetResidual(), r.GetIterations())
		}
		calltest.RequireWarnings(t, r, "NOT_CONVERGED")
	}
}

func TestBadInputNamesItsCause(t *testing.T) {
	for _, c := range [][4]string{
		{"capital-small", "discount_factor=1", "discount_factor", "less than 1; it is 1"},
		{"capital-small", "investment.augmentation_cost={low: 6, high: 3}", "investment.augmentation_cost", "reversed"},
		{"capital-small", "proposal_cost.low=2", "proposal_cost", "reversed"},
		{"capital-large", "policy.markov_perfect.blocking_cost.low=2", "policy.markov_perfect.blocking_cost", "reversed"},
		{"capital-small", "investment.greenfield_cost.low=5", "investment.greenfield_cost.low", "at least the highest augmentation cost"},
		{"capital-small", "policy={approval_matrix: [[0, 0, 0], [0, 1, 1], [0, 0, 1]]}", "policy.approval_matrix.rows[2].approval[1]", "(2, 1) has 0 and (1, 2) has 1"},
		{"capital-small", "policy={approval_matrix: [[0, 0], [0]]}", "policy.approval_matrix.rows[1]", "must be square"},
		{"capital-small", "policy={approval_matrix: [[0, 0], [0, 2]]}", "policy.approval_matrix.rows[1].approval[1]", "less than or equal to 1"},
		{"capital-small", "policy={}", "policy.rule", "set one of block_all or"},
		{"capital-small", "production.returns_to_scale=1.6", "production.returns_to_scale", "marginal cost falls"},
		{"capital-small", "entry_probability=1.5", "entry_probability", "less than or equal to 1"},
		{"capital-small", "paths[0].capital=21", "paths[0]", "past investment.max_capital"},
		{"capital-small", "report_start=5", "report_start", "only 4 starts"},
		{"capital-small", "demand.exponent=1000", "demand", "too large"},
		{"capital-search", "from_state.rival_capital=21", "from_state", "past investment.max_capital"},
		{"capital-policies", "herfindahl_thresholds=0.7", "skip_families", "one or the other"},
		{"capital-benchmarks", "investment.depreciation=2", "investment.depreciation", "less than or equal to 1"},
	} {
		_, err := try(t.Context(), t, c[0], c[1])
		if v := fault.Violations(err); len(v) == 0 || v[0].GetField() != c[2] || !strings.Contains(v[0].GetDescription(), c[3]) {
			t.Errorf("%s: got %v\nwant %s: … %s …", c[1], err, c[2], c[3])
		}
	}
	grid := "[" + strings.Repeat("1, ", 30) + "]"
	for set, want := range map[string]string{
		"investment.max_capital=2000000000": "4000000004000000001 states, and the limit is 22801",
		fmt.Sprintf("capital_stock={total_at_most: %s, total_at_least: %[1]s, each_at_least: %[1]s}", grid): "27016 policies, and the limit is 10000",
	} {
		if _, err := try(t.Context(), t, "capital-search", set); status.Code(err) != codes.ResourceExhausted || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// smallSearch has 4 + 2·2·2 + 2 policies.
var smallSearch = []string{
	"start_count=1", "investment.max_capital=12", "herfindahl_thresholds=[0.5, 0.6, 0.8, 0.9]",
	"capital_stock={total_at_most: [2, 4], total_at_least: [8, 20], each_at_least: [1, 3]}",
}

func TestASearchRanksEachDistinctPolicy(t *testing.T) {
	for ranking, want := range map[string]func(*pb.SolveCapitalGameResponse) float64{
		"objective=aggregate_value": func(r *pb.SolveCapitalGameResponse) float64 { return r.GetSteadyState().GetAggregateValue() },
		"objective=consumer_value":  func(r *pb.SolveCapitalGameResponse) float64 { return r.GetSteadyState().GetConsumerValue() },
		"from_state={capital: 2}":   func(r *pb.SolveCapitalGameResponse) float64 { return r.GetStates()[2*13].GetAggregateValue() },
	} {
		r := call[*pb.SearchCapitalPoliciesResponse](t, "capital-search", append(smallSearch, ranking)...)
		var duplicates []string
		for _, d := range r.GetDuplicates() {
			duplicates = append(duplicates, d.GetName()+" = "+d.GetSameAs())
		}
		if !r.GetConverged() || len(r.GetPolicies())+len(duplicates) != 14 || !slices.Contains(duplicates, "herfindahl (0.5) = allow all") ||
			!slices.Contains(duplicates, "capital stock (4, 8, 3) = capital stock (2, 8, 3)") {
			t.Fatalf("%d policies and %q", len(r.GetPolicies()), duplicates)
		}
		for k, row := range r.GetPolicies() {
			if before := r.GetPolicies()[max(k-1, 0)]; !(row.GetObjectiveValue() <= before.GetObjectiveValue()+1e-5) || row.GetRank() < before.GetRank() {
				t.Errorf("%v follows %v", row, before)
			}
			rule := map[string]string{
				"herfindahl":    fmt.Sprint("threshold: ", row.GetThreshold()),
				"capital_stock": fmt.Sprintf("total_at_most: %d, total_at_least: %d, each_at_least: %d", row.GetTotalAtMost(), row.GetTotalAtLeast(), row.GetEachAtLeast()),
			}[row.GetRule()]
			alone := solve(t, "investment.max_capital=12", fmt.Sprintf("policy={%s: {%s}}", row.GetRule(), rule))
			near(t, ranking+": "+row.GetName(), row.GetObjectiveValue(), want(alone), 0)
		}
	}
}

func TestAPolicyThatDoesNotConvergeComesLast(t *testing.T) {
	r := call[*pb.SearchCapitalPoliciesResponse](t, "capital-policies", "investment.max_capital=12", "solver.max_iterations=1000",
		"policies={name: erratic, policy: {markov_perfect: {blocking_cost: {}}}}")
	if rows := r.GetPolicies(); r.GetConverged() || rows[0].GetRank() != 1 || rows[2].GetName() != "erratic" || rows[2].Rank != nil {
		t.Errorf("%v", rows)
	}
	calltest.RequireWarnings(t, r, "NOT_CONVERGED")
}

func TestBenchmarksBracketTheGame(t *testing.T) {
	r := call[*pb.SolveCapitalBenchmarksResponse](t, "capital-benchmarks", "demand.scale=20", "investment.max_capital=20")
	fromNothing, mass := map[string]float64{}, map[string]float64{}
	for _, s := range r.GetStates() {
		if mass[s.GetBenchmark()] += s.GetSteadyStateProbability(); s.GetCapital()+s.GetRivalCapital() == 0 {
			fromNothing[s.GetBenchmark()] = s.GetAggregateValue()
		}
	}
	order := []float64{fromNothing["monopolist"], solve(t).GetStates()[0].GetAggregateValue(), fromNothing["planner"], fromNothing["first_best"]}
	if !r.GetConverged() || !(order[0] > 0) || !slices.IsSorted(order) {
		t.Errorf("aggregate values %v", order)
	}
	for _, b := range r.GetBenchmarks() {
		near(t, b.GetBenchmark(), mass[b.GetBenchmark()], 1, 1e-12)
	}
}

func TestResultsDoNotDependOnTheNumberOfThreads(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for example, sets := range map[string][]string{
		"capital-small": {"start_count=6", "seed=3", "investment.max_capital=10"}, "capital-search": {"investment.max_capital=6", "start_count=2"}, "capital-benchmarks": {"investment.max_capital=10"},
	} {
		runtime.GOMAXPROCS(1)
		serial := call[proto.Message](t, example, sets...)
		runtime.GOMAXPROCS(5)
		if !proto.Equal(serial, call[proto.Message](t, example, sets...)) {
			t.Errorf("%s: the results differ", example)
		}
	}
}

func TestLongWorkReportsProgressAndStopsWhenCancelled(t *testing.T) {
	for example, want := range map[string]string{"capital-search": "policies", "capital-large": "1 of 4: digits of accuracy", "capital-benchmarks": "digits of accuracy"} {
		ctx, cancel := context.WithCancel(t.Context())
		ctx = progress.WithListener(ctx, func(phase string, _, _ int) {
			if phase == want {
				cancel()
			}
		})
		if _, err := try(ctx, t, example); status.Code(err) != codes.Canceled {
			t.Errorf("%s: got %v", example, err)
		}
		cancel()
	}
}

// BenchmarkSearch times the paper's whole search of both families, in each market.
func BenchmarkSearch(b *testing.B) {
	for _, scale := range []string{"30", "20"} {
		b.Run("scale "+scale, func(b *testing.B) {
			for b.Loop() {
				if r := call[*pb.SearchCapitalPoliciesResponse](b, "capital-search", "demand.scale="+scale); !r.GetConverged() {
					b.Fatal(r.GetWarnings())
				}
			}
		})
	}
}
