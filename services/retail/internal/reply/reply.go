// Package reply puts what the retail model packages return into the API's terms. A parameter becomes optional numbers,
// a caveat becomes a warning, and a flaw becomes an error that names a field.
package reply

import (
	"errors"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/optional"
	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/services/retail/inference"
)

// defaultLevel is the level of intervals and bands that the API's field comments promise.
const defaultLevel = 0.95

// Level returns the level of intervals and bands, given a request's field for it.
func Level(asked *float64) float64 { return optional.Or(asked, defaultLevel) }

// Estimate returns a parameter's value, or nil if the data do not single out a value.
func Estimate(p inference.Parameter) *float64 {
	if !p.Known() {
		return nil
	}
	return result.Defined(p.Value)
}

// Interval returns the ends of a parameter's confidence interval. An end that is unknown or infinite is nil.
func Interval(p inference.Parameter, level float64) (lower, upper *float64) {
	low, high := p.Interval(level)
	return result.Defined(low), result.Defined(high)
}

// Explain turns a model package's flaw into INVALID_ARGUMENT. The field at fault is the flaw's input under a prefix,
// such as "model.". Any other error, and nil, is returned as it is.
func Explain(prefix string, err error) error {
	if flaw, isFlaw := errors.AsType[*inference.Flaw](err); isFlaw {
		return fault.Invalid(prefix+flaw.Input, "%s", flaw.Message)
	}
	return err
}
