// Package gmm estimates systems of equations y(θ) = Xβ + e by the generalised method of moments.
//
// The moments are Zᵀe for each equation, and perhaps further ones that depend on θ alone. β is
// concentrated out, so with no θ the estimate is in closed form. The conventions are PyBLP's:
//
//   - The objective is N·ḡᵀWḡ. Step one has W = (ZᵀZ/N)⁻¹, and step two the inverse of the centred
//     covariance of the moments at step one's estimate.
//   - With further moments, W is first updated in that way at the starting values.
//   - Standard errors are the sandwich, robust or clustered, with no correction for degrees of freedom.
//
// Instruments are made orthonormal once, and fixed effects absorbed into them. An evaluation then costs
// one product with Z.
package gmm
