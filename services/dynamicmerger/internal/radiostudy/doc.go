// Package radiostudy draws conclusions from solutions of the radio game: how two forecasts differ, whether a regulator
// who looks only at a merger's immediate effect decides rightly, what a deal is worth, and what is odd about an
// equilibrium.
package radiostudy
