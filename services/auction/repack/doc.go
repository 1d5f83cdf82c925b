// Package repack decides whether a set of TV stations fits on the channels that are left: whether each can
// have a channel of its domain with no two in conflict.
//
// A [Graph] holds the constraints, and a [Checker] answers for any set of its stations. An answer is
// feasible, with a plan that was verified; infeasible, with a core of stations that were proved not to fit;
// or undecided. The checker tries, in order:
//
//  1. a free channel;
//  2. its cache, if it has one: part of a feasible set is feasible, and a set that holds a core is not;
//  3. local search, which also ranks the stations by how hard they are to place;
//  4. counting on cliques, and an exact search, among the hardest few;
//  5. a SAT solver, on ever more of the hardest, after presolve.
//
// Steps 4 and 5 leave the other stations out, so their "no" holds for the whole set, and their "yes" is a
// new start for the local search. Only step 5 looks at the clock.
package repack
