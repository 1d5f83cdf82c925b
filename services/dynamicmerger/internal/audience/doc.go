// Package audience turns an estimated demand for radio stations into the listeners of the stage game.
//
// A listener's utility from a station in format f with advertising q is
//
//	mean utility + Σₖ θₖ·xₖ(f)·tₖ + (α + σ·ν)·q + logit shock
//
// where xₖ(f) is a characteristic of the format, tₖ is one of the listener's traits or a normal draw, and ν is a normal
// draw. [Demand] holds the x and says which t goes with each. The parameters α, θ and σ are passed apart, since the
// supply side's standard errors need the listeners at other values than the estimates.
package audience
