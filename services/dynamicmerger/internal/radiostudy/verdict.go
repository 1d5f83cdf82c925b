package radiostudy

import (
	"math"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

// clearErrors is how many standard errors a simulated long-run effect must lie from 0 before its sign counts.
const clearErrors = 2

// Verdict judges a myopic regulator, who blocks a merger if it lowers some surplus at once, by the merger's effect on
// that surplus in the long run.
type Verdict int

const (
	// NotJudged is for a measure that no regulator goes by.
	NotJudged Verdict = iota
	// Unclear means that the simulation's noise hides the sign of the long-run effect.
	Unclear
	// RightlyBlocked means that the surplus falls at once and in the long run.
	RightlyBlocked
	// OverBlocked means that the surplus falls at once, but not in the long run.
	OverBlocked
	// UnderBlocked means that the surplus falls in the long run, but not at once.
	UnderBlocked
	// RightlyApproved means that the surplus falls neither at once nor in the long run.
	RightlyApproved
)

// Effect holds a market's outcome without a merger and after it.
type Effect struct {
	Without, With radio.Outcome
}

// Difference returns what the merger adds to a measure.
func (e Effect) Difference(m radio.Measure) float64 {
	return e.With[m] - e.Without[m]
}

// Change returns the relative change in a measure.
func (e Effect) Change(m radio.Measure) float64 {
	return Relative(e.Difference(m), e.Without[m])
}

// Review holds a merger's effect at once and in the long run, which is the discounted mean over all future time.
type Review struct {
	Myopic, LongRun Effect
	// Noise is the standard error of the long-run difference. It is 0 if the forecasts are exact.
	Noise radio.Outcome
}

// Verdict judges the regulator that goes by a measure.
func (r Review) Verdict(m radio.Measure) Verdict {
	if !isCriterion(m) {
		return NotJudged
	}
	if math.Abs(r.LongRun.Difference(m)) < clearErrors*r.Noise[m] {
		return Unclear
	}
	blocked := m.Lowers(&r.Myopic.Without, &r.Myopic.With)
	harmful := m.Lowers(&r.LongRun.Without, &r.LongRun.With)
	switch {
	case blocked && harmful:
		return RightlyBlocked
	case blocked:
		return OverBlocked
	case harmful:
		return UnderBlocked
	}
	return RightlyApproved
}

// isCriterion reports whether a policy can go by a measure.
func isCriterion(m radio.Measure) bool {
	return m == radio.ListenerSurplus || m == radio.AdvertiserSurplus || m == radio.ConsumerSurplus || m == radio.TotalSurplus
}
