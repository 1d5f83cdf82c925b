// Package radiofit judges estimates of the radio game. It holds the tests and rules of thumb behind the estimators'
// warnings, and moves estimates of the supply side into the range that the stage game allows.
package radiofit
