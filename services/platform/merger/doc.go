// Package merger simulates a change of ownership in one market, with one side or two.
//
// [Calibrate] fits qualities and costs to what was observed. [Outcome.Simulate] then applies a
// [Deal] and solves for the new prices. Both return an [Outcome], which carries the checks that say
// how far to trust it. Vectors are stacked as in package demand.
package merger
