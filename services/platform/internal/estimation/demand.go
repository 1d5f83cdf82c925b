package estimation

import (
	"fmt"
	"math"

	"google.golang.org/protobuf/proto"

	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/platform/internal/estimates"
	"github.com/mergerlab/mergerlab/services/platform/internal/fitted"
	"github.com/mergerlab/mergerlab/services/platform/internal/products"
	"github.com/mergerlab/mergerlab/services/platform/internal/systems"
)

// fittedSides returns the sides at the estimates, and whether they are a demand system.
func (w *writer) fittedSides() (sides []*pb.Side, usable bool) {
	sides = w.sidesToStore()
	parameters := estimates.Parameters(w.spec, w.fit, fitted.AllParameters(sides))
	for k, side := range sides {
		fitted.Write(side, parameters[k])
	}
	if w.population != nil {
		return sides, w.checkTastes(parameters[0].Values[systems.PriceCoefficient])
	}
	return sides, fitted.CheckRanges(w.warnings, sides)
}

// sidesToStore returns the sides of the fitted demand, before the estimates are written into them.
func (w *writer) sidesToStore() (sides []*pb.Side) {
	for k, blank := range w.blank {
		side := proto.CloneOf(blank)
		side.Name = w.table.Sides[k].Name
		if w.response.MarketSize != nil && side.GetMultihoming() != nil {
			side.MarketSize = w.response.MarketSize
		}
		if requested := w.request.GetSides()[k].GetRandomCoefficients(); requested != nil {
			random := proto.CloneOf(&pb.RandomCoefficients{
				Agents:  requested.GetAgents(),
				Columns: requested.GetColumns(),
				Tastes:  requested.GetTastes(),
				Draws:   requested.GetDraws(),
			})
			for j, name := range w.population.Nodes {
				random.Tastes[j].Draw = name
			}
			side.Demand = &pb.Side_RandomCoefficients{RandomCoefficients: random}
		}
		sides = append(sides, side)
	}
	return sides
}

// checkTastes warns of doubtful random coefficients, and reports whether every market's mean price coefficient is negative.
// shared is the part of the price coefficient that all agents have.
func (w *writer) checkTastes(shared float64) bool {
	values := make([]float64, len(w.population.Mixing.Parameters))
	for k := range values {
		values[k] = w.fit.Parameters[k].Value
		switch taste := w.taste(k); {
		case w.spec.Settings.Flat(k, values[k]):
			w.warnings.Note(sigmaAtZero, taste.Name)
		case taste.Demographic == "" && values[k] < 0:
			w.warnings.Note(negativeSigma, taste.Name)
		}
	}

	for k, m := range w.spec.Sides[0].Random.System.Markets {
		mean, highest := estimates.PriceCoefficients(m.Market, w.population.Mixing, shared, values)
		if mean >= 0 {
			w.warnings.Note(fitted.PositivePrice, fmt.Sprintf("%.4g on average in %s", mean, m.Name))
			return false
		}
		if highest >= 0 {
			w.warnings.Note(products.UpwardSloping, w.table.Markets[k].Label())
		}
	}
	return true
}

// covariances covers the estimates that the sides hold, and that have a standard error.
func (w *writer) covariances(sides []*pb.Side) (rows []*pb.ParameterCovariance) {
	parameters := fitted.AllParameters(sides)
	var stored []int
	for k, p := range w.fit.Parameters {
		if _, held := parameters[p.Equation].Estimate(estimates.Name(w.spec, p)); held && !math.IsNaN(p.StandardError) {
			stored = append(stored, k)
		}
	}
	for _, k := range stored {
		p := w.fit.Parameters[k]
		row := &pb.ParameterCovariance{Side: sides[p.Equation].GetName(), Name: estimates.Name(w.spec, p)}
		for _, j := range stored {
			row.Covariances = append(row.Covariances, w.fit.Covariance.At(k, j))
		}
		rows = append(rows, row)
	}
	return rows
}
