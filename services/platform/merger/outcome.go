package merger

import (
	"github.com/mergerlab/mergerlab/services/platform/demand"
	"github.com/mergerlab/mergerlab/services/platform/pricing"
)

// Outcome is a market at one time, before or after a deal.
type Outcome struct {
	pricing.Continuation
	Game pricing.Game
	// Products lists the market's products that are on sale. The game and its states number them
	// by position in this list.
	Products []int
	// Firms holds each firm's second-order check.
	Firms []pricing.Optimality
	// Feedback is nil with one side, or where demand has no derivatives.
	Feedback *demand.Feedback
	// Allocations is the number found at these prices, or 0 if the selection rule is off.
	Allocations int
	// Overruled reports that the rule prefers another allocation. Before the deal that is only
	// reported. After it, the outcome has moved to the preferred one.
	Overruled bool
}

// jump replaces a point that is no root with the best root elsewhere. Unless the options accept any root, every firm
// must be at a maximum both at that root and in the market that the search came from.
func (o *Outcome) jump(options Options, fromMaximum bool) {
	if o.Converged || len(o.Others) == 0 {
		return
	}
	best := o.Others[0]
	isAccepted := options.AcceptDisconnected
	if !isAccepted && fromMaximum {
		isAccepted = pricing.AllAtMaximum(o.Game.Optimality(best.State, options.Solver))
	}
	if isAccepted {
		o.Point = best
		o.Others = o.Others[1:]
	}
}

// diagnose adds the second-order checks, unless they were made already, and the feedback between two sides.
func (o *Outcome) diagnose(options Options) {
	if o.Firms == nil {
		o.Firms = o.Game.Optimality(o.State, options.Solver)
	}
	if len(o.Game.Demand.Sides) == 1 {
		return
	}
	if feedback, err := o.State.Feedback(); err == nil {
		o.Feedback = &feedback
	}
}
