package supply

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mergerlab/mergerlab/shared/regression"
)

// step is the change in a parameter of demand from which derivatives are taken.
func (p Problem) step(k int) float64 {
	return max(1e-3*math.Sqrt(max(0, p.DemandCovariance.At(k, k))), math.SmallestNonzeroFloat32)
}

// addDemandError takes the groups' estimates, and the same after a step in each parameter of demand. It uses the
// delta method, as if demand's error were independent of the errors in cost.
func (p Problem) addDemandError(groups []Group, moved [][]Group, group int) {
	g := &groups[group]
	// covariance returns what demand passes on to some functions of an estimate.
	covariance := func(of func(*Group) []float64) *mat.Dense {
		at := of(g)
		passed := mat.NewDense(len(at), len(at), nil)
		if moved == nil {
			return passed
		}
		slopes := mat.NewDense(len(moved), len(at), nil)
		for k := range moved {
			floats.Scale(1/p.step(k), floats.SubTo(slopes.RawRowView(k), of(&moved[k][group]), at))
		}
		passed.Product(slopes.T(), p.DemandCovariance, slopes)
		return passed
	}
	for j := range g.Parameters {
		variance := covariance(func(g *Group) []float64 { return []float64{g.Parameters[j].Value} }).At(0, 0)
		g.Parameters[j].StandardError = math.Hypot(g.Parameters[j].SupplyError, math.Sqrt(max(0, variance)))
	}

	// The test is Wooldridge's, of the residuals against the instruments' parts that the estimate does not use.
	spare := g.spareInstruments()
	if g.Restrictions, g.Overidentification = len(spare), math.NaN(); len(spare) == 0 {
		return
	}
	moments := func(g *Group) (sums []float64) {
		for _, z := range spare {
			sums = append(sums, floats.Dot(z, g.residuals))
		}
		return sums
	}
	spread, byCluster := covariance(moments), mat.NewDense(g.Clusters, len(spare), nil)
	for k, z := range spare {
		for i, cluster := range g.clusters {
			byCluster.RawRowView(cluster)[k] += z[i] * g.residuals[i]
		}
	}
	var (
		own      mat.Dense
		weighted mat.VecDense
	)
	own.Mul(byCluster.T(), byCluster)
	spread.Add(spread, &own)
	if sums := mat.NewVecDense(len(spare), moments(g)); weighted.SolveVec(spread, sums) == nil {
		g.Overidentification = mat.Dot(sums, &weighted)
	}
}

// spareInstruments returns a basis for those that are orthogonal to the exogenous regressors, and to the
// endogenous one's fitted values.
func (g *Group) spareInstruments() (spare [][]float64) {
	var used regression.Basis
	for _, c := range g.equation.Exogenous {
		used.Add(c.Values)
	}
	all, endogenous := used.Branch(), g.equation.Endogenous[0].Values
	for _, c := range g.equation.Excluded {
		all.Add(c.Values)
	}
	fitted := slices.Clone(endogenous)
	all.Project(fitted)
	used.Add(floats.SubTo(fitted, endogenous, fitted))
	for _, c := range g.equation.Excluded {
		if _, added := used.Add(c.Values); added && used.Len() <= all.Len() {
			spare = append(spare, used.Column(used.Len()-1))
		}
	}
	return spare
}
