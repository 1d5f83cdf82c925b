package oracle

import (
	"context"
	"math"
	"math/rand/v2"
	"strconv"

	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/services/retail/panel"
	"github.com/mergerlab/mergerlab/services/retail/simulate"
	"github.com/mergerlab/mergerlab/services/retail/term"
)

// Actions is the paper's grid.
var Actions = []int{-5, 0, 2, 5, 10, 20, 50}

// Covariates names those of [Chains], and Terms is its index.
var (
	Covariates = []string{"population", "income", "wage", "land_price"}
	Terms      = []term.Term{term.Of(term.OwnStores), term.Of(term.RivalStores), covariate(0), covariate(1), covariate(2), covariate(3)}
)

func covariate(k int) term.Term { return term.Of(term.Covariate(k)) }

func function(terms []term.Term, values ...float64) (f []term.Coefficient) {
	for k, value := range values {
		f = append(f, term.Coefficient{Term: terms[k], Value: value})
	}
	return f
}

// Chains returns a model like the paper's, in 1982: chains with latent efficiency that start from no
// stores, in markets whose covariates and effects are drawn from the seed. The effects add up to 0.
func Chains(markets, firms int, seed uint64) *model.Model {
	m := &model.Model{Covariates: Covariates, Process: model.Autoregression{
		Covariates: []int{0, 1, 2, 3}, Intercepts: []float64{0, 0.02, 0, 0},
		Lags:       [][]float64{{0.98, 0, 0, 0}, {0.05, 0.8, 0, 0}, {0, 0.1, 0.7, 0}, {0.05, 0, 0, 0.85}},
		Covariance: [][]float64{{0.04, 0.02, 0, 0}, {0.02, 0.3, 0.05, 0}, {0, 0.05, 0.4, 0}, {0, 0, 0, 0.25}},
	}}
	revenue := []term.Term{
		term.Of(term.One), term.Of(term.Stores), term.Of(term.Stores, term.Covariate(0)), term.Of(term.Stores, term.Covariate(1)),
		term.Of(term.Stores, term.Stores), term.Of(term.Stores, term.Rivals), term.Of(term.Efficiency),
	}
	for k := range firms {
		x := float64(k)
		m.Firms = append(m.Firms, model.Firm{
			Name: FirmName(k), Actions: Actions, Cutoffs: []float64{-2.4, -0.4, 0.5, 1.4, 2.4, 3.5},
			Index:      function(Terms, -0.04, -0.002, 0.3, 0.2, -0.1, -0.15),
			Efficiency: &model.Efficiency{FirmEffect: -0.04 * x, Retention: 0.75 - 0.05*x, SizeSpillover: 0.008 + 0.0015*x, ShockSD: 0.7},
			Revenue:    &model.Revenue{Mean: function(revenue, 300, 150, 8, 5, -0.05, -0.02, 40), ErrorSD: 50, Margin: 1},
		})
	}
	random, start, sum := rand.New(rand.NewPCG(seed, 7)), model.Snapshot{Period: 1982}, 0.0
	for k := range markets {
		market := model.Market{Name: strconv.Itoa(k), Effect: 0.1 * random.NormFloat64()}
		values := []float64{random.NormFloat64(), random.NormFloat64(), random.NormFloat64(), random.NormFloat64()}
		for _, f := range m.Firms {
			market.Chains = append(market.Chains, model.Chain{Firm: f.Name, Efficiency: math.NaN(), Covariates: values})
		}
		start.Markets, sum = append(start.Markets, market), sum+market.Effect
	}
	for k := range start.Markets {
		start.Markets[k].Effect -= sum / float64(markets)
		start.Markets[k].EffectAfter = start.Markets[k].Effect
	}
	m.Snapshots = []model.Snapshot{start}
	return m
}

// Merge has the last two firms of [Chains] merge in a period, into one that retains less. All Z restart.
func Merge(m *model.Model, period int) *model.Model {
	n := len(m.Firms)
	m.Merger = &model.Merger{Firms: []string{m.Firms[n-2].Name, m.Firms[n-1].Name}, Name: "Merged", Period: period, Restart: true}
	m.FirmsAfter = append([]model.Firm(nil), m.Firms[:n-1]...)
	merged := &m.FirmsAfter[n-2]
	merged.Name, merged.Efficiency = "Merged", &model.Efficiency{FirmEffect: 0.1, Retention: 0.4, SizeSpillover: 0.018, ShockSD: 0.7}
	return m
}

// Simulate returns a panel of a model, with its merger if it has one, and the rows that it came from.
func Simulate(m *model.Model, periods int, seed uint64) (*panel.Panel, []simulate.Row) {
	simulated := must(simulate.Panel(context.Background(), m, simulate.Scenario{Merges: m.Merger != nil}, periods-1, 1, seed))
	var rows []panel.Row
	for _, row := range simulated {
		rows = append(rows, row.Row)
	}
	return must(panel.New(rows, m.Covariates)), simulated
}

// PolicyValues returns the true parameters of some firms' pooled policy, by name and firm.
func PolicyValues(firms []model.Firm) map[[2]string]float64 {
	first := firms[0]
	values := FunctionValues(first.Index)
	values[[2]string{"shock_sd"}], values[[2]string{"has_stores"}], values[[2]string{"exit_barrier"}] = first.Efficiency.ShockSD, 0, 0
	for j, cutoff := range first.Cutoffs {
		values[[2]string{"cutoff_" + strconv.Itoa(j+1)}] = cutoff
	}
	for _, f := range firms {
		values[[2]string{"firm_effect", f.Name}] = f.Efficiency.FirmEffect
		values[[2]string{"retention", f.Name}] = f.Efficiency.Retention
		values[[2]string{"size_spillover", f.Name}] = f.Efficiency.SizeSpillover
	}
	return values
}

// FunctionValues returns a function's coefficients by name, with no firm.
func FunctionValues(function []term.Coefficient) map[[2]string]float64 {
	values := map[[2]string]float64{}
	for _, c := range function {
		values[[2]string{c.Term.Name(Covariates)}] = c.Value
	}
	return values
}
