package policy

import (
	"cmp"
	"encoding/csv"
	"math"
	"os"
	"strconv"
	"testing"

	"github.com/mergerlab/mergerlab/internal/calltest"
	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/panel"
	"github.com/mergerlab/mergerlab/services/retail/term"
)

// BenchmarkBurgers is one log-likelihood on the UK panel, grids included, at the plain probit's estimates
// with z = 0.7·z₋₁ + 0.4·u added. benchmarks/burgers.py runs it beside the particles package.
func BenchmarkBurgers(b *testing.B) {
	file := must(os.Open(calltest.Data(b, "chains/uk_burger_chains.csv")))
	defer file.Close()
	records := must(csv.NewReader(file).ReadAll())
	var rows []panel.Row
	for _, record := range records[1:] {
		var numbers []float64
		for _, cell := range record[2:] {
			numbers = append(numbers, must(strconv.ParseFloat(cmp.Or(cell, "NaN"), 64)))
		}
		rows = append(rows, panel.Row{Market: record[0], Firm: record[1], Period: int(numbers[0]), Stores: numbers[1], Covariates: numbers[2:]})
	}
	data := must(panel.New(rows, records[0][4:]))
	spec := Spec{Actions: []int{0, 1, 2}, Terms: []term.Term{term.Of(term.OwnStores), term.Of(term.RivalStores)}}
	for k := range data.Covariates {
		spec.Terms = append(spec.Terms, term.Of(term.Covariate(k)))
	}
	fixed := []inference.Fixed{{Name: "retention", Value: 0.7}, {Name: "shock_sd", Value: 0.4}}
	for _, p := range must(Estimate(b.Context(), data, spec)).Parameters {
		fixed = append(fixed, inference.Fixed{Name: p.Name, Value: p.Value})
	}
	spec.Fixed, spec.Efficiency = fixed, &Efficiency{}
	p := must(newProblem(data, spec, nil))
	x, logLikelihood := p.pointAt(p.initial), 0.0
	for b.Loop() {
		logLikelihood = must(p.logLikelihood(b.Context(), x))
	}
	// The exact value is from an independent implementation, to six decimals.
	b.ReportMetric(math.Abs(logLikelihood+986.876865)*1e6, "error·1e6")
}
