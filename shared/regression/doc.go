// Package regression fits linear models by least squares, and says which regressors are collinear
// where a matrix routine would only fail. [Problem] is a whole regression, and [Basis] is the factorisation behind it.
//
// # Fixed effects
//
// There are three ways in, and all of them rest on [Demean], so for one dimension of effects they agree to the last bit.
//
//   - [Demean] takes one dimension of effects out of a column, in a single pass that cannot fail.
//   - [Effects.Absorb] takes out any number of dimensions. It demeans by the first, and iterates only if there are
//     more. The iteration can be cancelled or fail to settle, which is why it has a context and an error.
//   - The field Absorb of a [Problem] has the outcome and every regressor demeaned, and counts the effects in the
//     degrees of freedom.
package regression
