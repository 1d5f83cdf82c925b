// Package capitalgame handles the three methods of the capital game. [Solve] finds the equilibrium under one merger
// policy, [Search] ranks many policies, and [Benchmarks] hands the industry to a monopolist or a planner.
//
// All three read the same description of the industry. Package capital solves the game, and package capitalstudy draws
// the conclusions.
package capitalgame
