// Package demand models how one or two groups of customers choose among J products, after Song
// (2019), "Estimating Platform Market Power in Two-Sided Markets".
//
// A vector with one element for each product on each side is stacked: element i = side·J + j.
// Write i′ for the same product on the other side. Every element has a price p, a share s of its
// side's market size M, a quantity q = M·s, a quality δ, and an index v that determines the shares:
//
//	single-homing  v = δ + β·p + α·s′                 s = nested-logit probabilities of v
//	multi-homing   v = (μ + log(δ·q′/p)) / σ          s = Φ(v)
//
// Two single-homing sides are the paper's equations 5 and 6, and one of each is its competitive
// bottleneck, equations 5 and 8.
//
// A market with one side may have random coefficients ([Tastes]).
//
// Given prices, shares solve a fixed point that may have several solutions ([Model.Allocations]).
// Given indices, shares and then prices follow in closed form ([Model.At]). So a [State] is
// identified by its indices, and solvers search over those.
package demand
