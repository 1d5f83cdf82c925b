package regression

import (
	"math"
	"slices"
)

// plainVariances returns the diagonal of s²·R⁻¹R⁻ᵀ, or NaN without degrees of freedom.
func plainVariances(basis *Basis, fit Fit) []float64 {
	k := basis.Len()
	if fit.Freedom <= 0 {
		return slices.Repeat([]float64{math.NaN()}, k)
	}
	identity := make([][]float64, k)
	for j := range identity {
		identity[j] = make([]float64, k)
		identity[j][j] = 1
	}
	errorVariance := fit.SumOfSquares / float64(fit.Freedom)
	return sandwichDiagonal(basis, identity, errorVariance)
}

// clusteredVariances returns the diagonal of Σ R⁻¹Qᵀe·eᵀQR⁻ᵀ over the clusters, with the correction for a small
// sample. The variances are NaN without degrees of freedom, or with fewer than two clusters.
func (p Problem) clusteredVariances(basis *Basis, fit Fit) []float64 {
	k := basis.Len()
	if fit.Freedom <= 0 || fit.Clusters <= 1 {
		return slices.Repeat([]float64{math.NaN()}, k)
	}

	// A cluster's score is Qᵀe over its rows.
	scores := make([][]float64, slices.Max(p.Clusters)+1)
	for cluster := range scores {
		scores[cluster] = make([]float64, k)
	}
	for row, cluster := range p.Clusters {
		for j := range k {
			scores[cluster][j] += basis.Column(j)[row] * fit.Residuals[row]
		}
	}

	// Fixed effects lie within clusters, so together they count as one coefficient.
	coefficients := float64(k)
	if len(p.Absorb) > 0 {
		coefficients++
	}
	rows := float64(len(p.Outcome))
	clusters := float64(fit.Clusters)
	correction := clusters / (clusters - 1) * (rows - 1) / (rows - coefficients)
	return sandwichDiagonal(basis, scores, correction)
}

// sandwichDiagonal returns the diagonal of factor·Σ R⁻¹·score·scoreᵀ·R⁻ᵀ.
func sandwichDiagonal(basis *Basis, scores [][]float64, factor float64) []float64 {
	diagonal := make([]float64, basis.Len())
	influence := make([]float64, basis.Len())
	for _, score := range scores {
		basis.Coefficients(influence, score)
		for j, x := range influence {
			diagonal[j] += factor * x * x
		}
	}
	return diagonal
}
