package estimate

import (
	"flag"
	"fmt"
	"maps"
	"math"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"github.com/mergerlab/mergerlab/internal/calltest"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

var study = flag.Int("study", 0, "recover the parameters from this many samples of 88 markets, which take some 20 s each")

// worlds have from some stations up to two more.
func worlds(t testing.TB, count, formats, stations int, values map[string]float64) (list []world) {
	for k := range count {
		list = append(list, solved(t, plan(t, uint64(k), formats, 2, stations+k%3, 3, radio.Tastes{}, values)))
	}
	return list
}

func TestTheCostsAreRecoveredWithinTheirIntervals(t *testing.T) {
	calltest.Long(t)
	samples, formats, markets, paths := 3, 2, 88, 12
	if *study > 0 {
		samples, formats, paths = *study, 3, 100
	}
	var r calltest.Recovery
	solved := worlds(t, 22, formats, 8, truth)
	for seed := range uint64(samples) {
		p := problem(t, solved, markets, 20, seed)
		p.Paths = paths
		fit := must(p.Estimate(t.Context()))
		if !fit.FirstStage.Converged || !fit.SecondStage.Converged {
			t.Error(seed, fit.FirstStage, fit.Starts)
		}
		for _, q := range fit.Parameters {
			r.Add(q.Name, q.Value, q.StandardError, truth[q.Name])
		}
	}
	r.Require(t, 0.85)
}

func estimates(t testing.TB, p Problem) map[Key]Parameter {
	byKey := map[Key]Parameter{}
	for _, q := range must(p.Estimate(t.Context())).Parameters {
		byKey[q.Key] = q
	}
	return byKey
}

// The second group's money is in units a thousand times smaller.
func TestGroupsOwnerTypesAndProfitTermsAreRecovered(t *testing.T) {
	calltest.Long(t)
	values := maps.Clone(truth)
	values[acquisition+cost+perProfit], values[repositioning+cost+perProfit] = 3, 2
	var solvedGames []world
	for k := range 16 {
		p, unit := plan(t, uint64(k), 2, 2, 8, 3, radio.Tastes{}, values), math.Pow(1000, float64(k%2))
		stage := p.Model.Stage.(radio.QuantityCompetition)
		stage.PriceScale *= unit
		p.Model.Stage, p.Model.FixedCost.PerStation = stage, []float64{unit * p.Model.FixedCost.PerStation[0], unit * p.Model.FixedCost.PerStation[1]}
		terms := func(cost, scale float64) radio.Terms { return radio.Terms{Cost: unit * cost, ShockScale: unit * scale} }
		p.Model.Acquisition.Terms = slices.Repeat([]radio.Terms{terms(9, 1.5)}, 2)
		p.Model.NationalRepositioning.Terms = [][]radio.Terms{{{}, terms(6, 1.7)}, {terms(8, 1.7), {}}}
		p.Model.LocalRepositioning.Terms = [][]radio.Terms{{{}, terms(7, 1.2)}, {terms(5, 1.2), {}}}
		solvedGames = append(solvedGames, solved(t, p))
	}
	p := problem(t, solvedGames, 160, 20, 0)
	p.Groups, p.ByOwnerType, p.ByChange, p.PerProfit, p.Paths = []string{"millions", "thousands"}, true, true, true, 12
	p.Held = map[string]float64{fixedCostFactor: 0.4, acquisition + scale + perProfit: 0, repositioning + scale + perProfit: 0}
	for k := range p.Markets {
		p.Markets[k].Group = k % 2
	}
	var r calltest.Recovery
	for key, q := range estimates(t, p) {
		model, want := solvedGames[max(key.Group, 0)].Model, values[key.Name]
		changes := map[Kind]radio.Repositioning{NationalRepositioning: model.NationalRepositioning, LocalRepositioning: model.LocalRepositioning}[key.Kind]
		switch key.Name {
		case acquisition + cost, acquisition + scale:
			want *= math.Pow(1000, float64(key.Group))
		case repositioning + cost:
			want = changes.Terms[key.From][key.To].Cost
		case repositioning + scale:
			want = changes.Terms[0][1].ShockScale
		case repositioningCostFactor:
			want = 1000
		}
		if _, held := p.Held[key.Name]; held != (q.Standing == Held) {
			t.Error(q)
		} else if !held {
			r.Add(fmt.Sprint(key), q.Value, q.StandardError, want)
		}
	}
	r.Require(t, 0.8)
}

// The other parameters are held, since the simulation's noise in their estimates would hide the shift.
func TestTheArrivalRateShiftsCostsAndFitsAsWell(t *testing.T) {
	calltest.Long(t)
	p := problem(t, worlds(t, 8, 2, 7, truth), 48, 20, 1)
	p.Paths, p.Degree, p.Held = 40, 1, maps.Clone(truth)
	maps.DeleteFunc(p.Held, func(name string, _ float64) bool { return strings.HasSuffix(name, cost) })
	once := must(p.Estimate(t.Context()))
	p.ArrivalRates = [kinds]float64{5, 5, 5}
	often := must(p.Estimate(t.Context()))
	for k, q := range often.Parameters {
		if prefix, isCost := strings.CutSuffix(q.Name, cost); isCost {
			want := math.Log(5) * truth[prefix+scale]
			near(t, "the shift in "+q.Name, q.Value-once.Parameters[k].Value, want, 0.08*want)
		}
	}
	// The first stage has no simulation. A test at the 5% level needs a gap of 1.92.
	near(t, "the likelihood", often.FirstStage.LogLikelihood, once.FirstStage.LogLikelihood, 1.92)
}

func TestWhatTheDataCannotDetermineIsMarked(t *testing.T) {
	calltest.Long(t)
	p := problem(t, worlds(t, 8, 1, 7, truth), 48, 20, 1)
	p.Paths, p.Held = 10, map[string]float64{fixedCostFactor: 0.4}
	// With one format, only the sum of the exponents matters, and nobody repositions.
	for key, q := range estimates(t, p) {
		if isExponent := key.Name == formatExponent || key.Name == portfolioExponent; isExponent != (q.Standing == Undetermined) || strings.HasPrefix(key.Name, repositioning) {
			t.Error(q)
		}
	}
}

// The markets have 3 national owners, 3 formats, about 380 listeners and from 12 to 22 stations, under the 1996 Act's caps.
// Each solved game gives 22 histories, which the estimator takes as unrelated markets.
func BenchmarkEightyEightMarkets(b *testing.B) {
	if testing.Short() {
		b.Skip("it takes minutes")
	}
	values := maps.Clone(truth)
	values[acquisition+cost] = 12
	p, tastes := problem(b, nil, 0, 0, 0), radio.Tastes{FormatDeviation: []float64{0.1, 0.1, 0.5}, Draws: 126, CoefficientDeviation: 0.08, Nodes: 3}
	for k, size := range [][2]int{{12, 3}, {16, 4}, {19, 4}, {22, 5}} {
		plan := plan(b, uint64(k), 3, 3, size[0], size[1], tastes, values)
		plan.Model.DiscountRate = 0.004
		p.Markets = append(p.Markets, problem(b, []world{solved(b, plan)}, 22, 20, uint64(k)).Markets...)
	}
	debug.FreeOSMemory()
	var fit *Result
	for b.Loop() {
		fit = must(p.Estimate(b.Context()))
	}
	b.Log(fit.SecondStage, fit.Noise, fit.SeenMoves)
	for _, q := range fit.Parameters {
		b.Logf("%s %.3f ± %.3f, truly %g", q.Name, q.Value, q.StandardError, values[q.Name])
	}
	b.ReportMetric(float64(fit.LatentStates), "latent-states")
	reportMemory(b)
}
