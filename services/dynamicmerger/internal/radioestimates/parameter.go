// Package radioestimates lays an estimate out as a row, in the same way for both estimators of the radio game.
package radioestimates

import (
	"github.com/mergerlab/mergerlab/internal/result"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
)

// NotIdentified is the warning for a parameter that has no estimate.
var NotIdentified = result.Warning("NOT_IDENTIFIED",
	"The data do not determine %s. The model holds one set of values that fits, on which counterfactuals may depend.")

// Parameter is an estimate. Any of its figures is NaN if it is not known.
type Parameter struct {
	Name  string
	Value float64
	// StandardError accounts for the error of the estimation's earlier steps, and UncorrectedError does not.
	StandardError, UncorrectedError float64
}

// Row returns the parameter's row, with a confidence interval at a level. A nil level takes the default.
func (p Parameter) Row(level *float64) *pb.RadioParameter {
	row := &pb.RadioParameter{
		Name:                     p.Name,
		Estimate:                 result.Defined(p.Value),
		StandardError:            result.Defined(p.StandardError),
		UncorrectedStandardError: result.Defined(p.UncorrectedError),
		Status:                   "estimated",
	}
	row.Lower, row.Upper = result.Interval(p.Value, p.StandardError, level)
	if row.Estimate == nil {
		row.Status = "not_identified"
	}
	return row
}

// NameAt returns the name at a position. The estimators give the position −1 to a parameter that is common to all
// formats, groups or kinds of move, and its name is "".
func NameAt(names []string, position int) string {
	if position < 0 {
		return ""
	}
	return names[position]
}
