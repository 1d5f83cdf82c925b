package model

import "math"

// Efficiency is the process of Z, which is measured in standard deviations of the private shock.
type Efficiency struct {
	// These are μ, δ, β and ψ.
	FirmEffect, Retention, SizeSpillover, ShockSD float64
	// Z starts from the distribution that it would have if the firm had always had its N stores,
	// moved by StartShift + StartSlope·N.
	StartShift, StartSlope float64
}

// Next returns the mean of Z, given the market's effect and the last period's Z and stores.
func (e *Efficiency) Next(effect, z, stores float64) float64 {
	return e.FirmEffect + effect + e.Retention*z + e.SizeSpillover*stores
}

// LongRun returns the mean that Z tends to if the stores stay as they are.
func (e *Efficiency) LongRun(effect, stores float64) float64 {
	return e.Next(effect, 0, stores) / (1 - e.Retention)
}

// Start returns the mean of the first Z.
func (e *Efficiency) Start(effect, stores float64) float64 {
	return e.LongRun(effect, stores) + e.StartShift + e.StartSlope*stores
}

// Spread returns the standard deviation of Z about its known path, given the stores.
func (e *Efficiency) Spread() float64 { return e.ShockSD / math.Sqrt(1-e.Retention*e.Retention) }
