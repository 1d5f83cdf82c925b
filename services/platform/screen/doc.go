// Package screen holds the first looks at a merger, which need no new equilibrium: concentration, pricing
// pressure, and the hypothetical monopolist test. Vectors are stacked as in package demand.
package screen
