// Package report holds the findings and charts of the capital game's three methods.
package report

import "github.com/mergerlab/mergerlab/internal/story"

func init() {
	story.Register(tellGame)
	story.Register(tellPolicies)
	story.Register(tellBenchmarks)
}

const industryAssumed = "Two firms compete in quantities of one good. " +
	"Capital lowers their costs and wears out, and they add to it by investing or by merging."

var gameAssumed = []string{
	industryAssumed,
	"After a merger, a new firm enters without capital.",
	"The equilibrium is symmetric and Markov perfect. There may be others, even if all starts agree.",
	"The long run is that of an industry which starts without capital.",
}
