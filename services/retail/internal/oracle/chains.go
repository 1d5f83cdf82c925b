package oracle

import (
	"context"
	"math"
	"slices"
	"strconv"

	"github.com/mergerlab/mergerlab/internal/stream"
	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/services/retail/panel"
	"github.com/mergerlab/mergerlab/services/retail/simulate"
	"github.com/mergerlab/mergerlab/services/retail/term"
)

// Actions is the paper's grid.
var Actions = []int{-5, 0, 2, 5, 10, 20, 50}

// Covariates names the covariates of [Chains].
var Covariates = []string{"population", "income", "wage", "land_price"}

var (
	population = term.Covariate(0)
	income     = term.Covariate(1)
	wage       = term.Covariate(2)
	landPrice  = term.Covariate(3)
)

// Terms is the terms of the policy's index in [Chains].
var Terms = []term.Term{
	term.Of(term.OwnStores), term.Of(term.RivalStores), term.Of(population), term.Of(income), term.Of(wage), term.Of(landPrice),
}

// Chains returns a model like the paper's, in 1982: chains with latent efficiency that start from no stores, in markets
// whose covariates and effects are drawn from the seed. The effects add up to 0.
func Chains(markets, firms int, seed uint64) *model.Model {
	m := &model.Model{Covariates: Covariates, Process: covariateProcess()}
	for k := range firms {
		m.Firms = append(m.Firms, newChain(k))
	}
	m.Snapshots = []model.Snapshot{{Period: 1982, Markets: emptyMarkets(markets, m.Firms, seed)}}
	return m
}

func covariateProcess() model.Autoregression {
	return model.Autoregression{
		Covariates: []int{0, 1, 2, 3},
		Intercepts: []float64{0, 0.02, 0, 0},
		Lags: [][]float64{
			{0.98, 0, 0, 0},
			{0.05, 0.8, 0, 0},
			{0, 0.1, 0.7, 0},
			{0.05, 0, 0, 0.85},
		},
		Covariance: [][]float64{
			{0.04, 0.02, 0, 0},
			{0.02, 0.3, 0.05, 0},
			{0, 0.05, 0.4, 0},
			{0, 0, 0, 0.25},
		},
	}
}

// newChain returns firm k. The firms share their policy and revenue, and differ in their processes for Z.
func newChain(k int) model.Firm {
	rank := float64(k)
	return model.Firm{
		Name:    FirmName(k),
		Actions: Actions,
		Cutoffs: []float64{-2.4, -0.4, 0.5, 1.4, 2.4, 3.5},
		Index: []term.Coefficient{
			{Term: term.Of(term.OwnStores), Value: -0.04},
			{Term: term.Of(term.RivalStores), Value: -0.002},
			{Term: term.Of(population), Value: 0.3},
			{Term: term.Of(income), Value: 0.2},
			{Term: term.Of(wage), Value: -0.1},
			{Term: term.Of(landPrice), Value: -0.15},
		},
		Efficiency: &model.Efficiency{
			FirmEffect:    -0.04 * rank,
			Retention:     0.75 - 0.05*rank,
			SizeSpillover: 0.008 + 0.0015*rank,
			ShockSD:       0.7,
		},
		Revenue: &model.Revenue{
			Mean: []term.Coefficient{
				{Term: term.Of(term.One), Value: 300},
				{Term: term.Of(term.Stores), Value: 150},
				{Term: term.Of(term.Stores, population), Value: 8},
				{Term: term.Of(term.Stores, income), Value: 5},
				{Term: term.Of(term.Stores, term.Stores), Value: -0.05},
				{Term: term.Of(term.Stores, term.Rivals), Value: -0.02},
				{Term: term.Of(term.Efficiency), Value: 40},
			},
			ErrorSD: 50,
			Margin:  1,
		},
	}
}

// emptyMarkets draws markets in which no firm has stores, and no firm's Z has started.
func emptyMarkets(count int, firms []model.Firm, seed uint64) (markets []model.Market) {
	const effectSD = 0.1
	random := stream.Numbered(seed, chainsStream)
	totalEffect := 0.0
	for k := range count {
		market := model.Market{Name: strconv.Itoa(k), Effect: effectSD * random.NormFloat64()}
		covariates := make([]float64, len(Covariates))
		for j := range covariates {
			covariates[j] = random.NormFloat64()
		}
		for _, f := range firms {
			market.Chains = append(market.Chains, model.Chain{Firm: f.Name, Efficiency: math.NaN(), Covariates: covariates})
		}
		markets = append(markets, market)
		totalEffect += market.Effect
	}
	for k := range markets {
		markets[k].Effect -= totalEffect / float64(count)
		markets[k].EffectAfter = markets[k].Effect
	}
	return markets
}

// Merge has the last two firms of [Chains] merge in a period, into a firm that retains less of its Z. Every firm's Z restarts.
func Merge(m *model.Model, period int) *model.Model {
	const name = "Merged"
	last := len(m.Firms) - 1
	m.Merger = &model.Merger{
		Firms:   []string{m.Firms[last-1].Name, m.Firms[last].Name},
		Name:    name,
		Period:  period,
		Restart: true,
	}
	m.FirmsAfter = slices.Clone(m.Firms[:last])
	merged := &m.FirmsAfter[last-1]
	merged.Name = name
	merged.Efficiency = &model.Efficiency{FirmEffect: 0.1, Retention: 0.4, SizeSpillover: 0.018, ShockSD: 0.7}
	return m
}

// Simulate returns a panel of a model, with the model's merger if it has one, and the rows that the panel came from.
func Simulate(m *model.Model, periods int, seed uint64) (*panel.Panel, []simulate.Row) {
	scenario := simulate.Scenario{Merges: m.Merger != nil}
	simulated := must(simulate.Panel(context.Background(), m, scenario, periods-1, 1, seed))
	var rows []panel.Row
	for _, row := range simulated {
		rows = append(rows, row.Row)
	}
	return must(panel.New(rows, m.Covariates)), simulated
}

// nameAndFirm identifies a parameter. The firm is empty for a parameter that all firms share.
type nameAndFirm = [2]string

// PolicyValues returns the true parameters of some firms' pooled policy, by name and firm.
func PolicyValues(firms []model.Firm) map[[2]string]float64 {
	first := firms[0]
	values := FunctionValues(first.Index)
	values[nameAndFirm{"shock_sd"}] = first.Efficiency.ShockSD
	values[nameAndFirm{"has_stores"}] = 0
	values[nameAndFirm{"exit_barrier"}] = 0
	for j, cutoff := range first.Cutoffs {
		values[nameAndFirm{"cutoff_" + strconv.Itoa(j+1)}] = cutoff
	}
	for _, f := range firms {
		values[nameAndFirm{"firm_effect", f.Name}] = f.Efficiency.FirmEffect
		values[nameAndFirm{"retention", f.Name}] = f.Efficiency.Retention
		values[nameAndFirm{"size_spillover", f.Name}] = f.Efficiency.SizeSpillover
	}
	return values
}

// FunctionValues returns a function's coefficients by name, with no firm.
func FunctionValues(function []term.Coefficient) map[[2]string]float64 {
	values := map[nameAndFirm]float64{}
	for _, c := range function {
		values[nameAndFirm{c.Term.Name(Covariates)}] = c.Value
	}
	return values
}
