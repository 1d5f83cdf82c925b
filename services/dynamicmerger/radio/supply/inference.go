package supply

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mergerlab/mergerlab/shared/regression"
)

// relativeStep is the step in a parameter of demand, in that parameter's standard errors.
const relativeStep = 1e-3

// step returns the change in parameter k of demand from which derivatives are taken. It is a divisor, so it stays above 0.
func (p Problem) step(k int) float64 {
	standardError := math.Sqrt(max(0, p.DemandCovariance.At(k, k)))
	return max(relativeStep*standardError, math.SmallestNonzeroFloat32)
}

// sensitivity says how one group's estimate responds to the parameters of demand.
type sensitivity struct {
	demandCovariance *mat.SymDense
	// moved holds the estimate after each of the steps. Both lists are empty if demand is taken as known.
	moved []*Group
	steps []float64
}

// newSensitivity picks one group out of the estimates after each step, which are by parameter and group.
func (p Problem) newSensitivity(moved [][]Group, group int) sensitivity {
	s := sensitivity{demandCovariance: p.DemandCovariance}
	for k := range moved {
		s.moved = append(s.moved, &moved[k][group])
		s.steps = append(s.steps, p.step(k))
	}
	return s
}

// covariance returns the covariance that demand's error passes on to some figures of an estimate, by the delta method.
func (s sensitivity) covariance(g *Group, figures func(*Group) []float64) *mat.Dense {
	at := figures(g)
	passed := mat.NewDense(len(at), len(at), nil)
	if len(s.moved) == 0 {
		return passed
	}
	slopes := mat.NewDense(len(s.moved), len(at), nil)
	for k, moved := range s.moved {
		slope := slopes.RawRowView(k)
		floats.SubTo(slope, figures(moved), at)
		floats.Scale(1/s.steps[k], slope)
	}
	passed.Product(slopes.T(), s.demandCovariance, slopes)
	return passed
}

// addDemandError adds demand's error to the standard errors, as if it were independent of the errors in cost.
func (g *Group) addDemandError(s sensitivity) {
	for j := range g.Parameters {
		value := func(estimate *Group) []float64 { return []float64{estimate.Parameters[j].Value} }
		variance := s.covariance(g, value).At(0, 0)
		parameter := &g.Parameters[j]
		parameter.StandardError = math.Hypot(parameter.SupplyError, math.Sqrt(max(0, variance)))
	}
}

// testInstruments sets the test of overidentification. The test is Wooldridge's, of the residuals against the parts of
// the instruments that the estimate does not use.
func (g *Group) testInstruments(s sensitivity) {
	spare := g.spareInstruments()
	g.Restrictions = len(spare)
	g.Overidentification = math.NaN()
	if len(spare) == 0 {
		return
	}
	moments := func(estimate *Group) []float64 {
		sums := make([]float64, len(spare))
		for k, z := range spare {
			sums[k] = floats.Dot(z, estimate.residuals)
		}
		return sums
	}

	// The moments vary with the errors in cost, cluster by cluster, and with the error in demand.
	byCluster := mat.NewDense(g.Clusters, len(spare), nil)
	for k, z := range spare {
		for i, cluster := range g.clusters {
			byCluster.RawRowView(cluster)[k] += z[i] * g.residuals[i]
		}
	}
	var fromCost mat.Dense
	fromCost.Mul(byCluster.T(), byCluster)
	covariance := s.covariance(g, moments)
	covariance.Add(covariance, &fromCost)

	// The statistic is momentsᵀ·covariance⁻¹·moments. There is none if the covariance is singular.
	sums := mat.NewVecDense(len(spare), moments(g))
	var weighted mat.VecDense
	if err := weighted.SolveVec(covariance, sums); err != nil {
		return
	}
	g.Overidentification = mat.Dot(sums, &weighted)
}

// spareInstruments returns a basis for the combinations of instruments that are orthogonal to the exogenous regressors,
// and to the endogenous regressor's fitted values.
func (g *Group) spareInstruments() [][]float64 {
	var used regression.Basis
	for _, c := range g.equation.Exogenous {
		used.Add(c.Values)
	}
	all := used.Branch()
	for _, c := range g.equation.Excluded {
		all.Add(c.Values)
	}

	// The estimate uses the fitted values, which are the regressor less its residual on all the instruments.
	endogenous := g.equation.Endogenous[0].Values
	residual := slices.Clone(endogenous)
	all.Project(residual)
	fitted := floats.SubTo(make([]float64, len(endogenous)), endogenous, residual)
	used.Add(fitted)

	// Whatever the excluded instruments add beyond those is spare, up to the rank of all the instruments.
	var spare [][]float64
	for _, c := range g.equation.Excluded {
		_, added := used.Add(c.Values)
		if added && used.Len() <= all.Len() {
			spare = append(spare, used.Column(used.Len()-1))
		}
	}
	return spare
}
