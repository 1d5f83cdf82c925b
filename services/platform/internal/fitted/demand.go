package fitted

import (
	"fmt"

	"github.com/mergerlab/mergerlab/internal/result"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/platform/internal/systems"
)

// Format is the version of the Demand message. Every later release must read this one.
const Format = 1

// lasting lists the warnings that a fitted demand carries to later calls.
var lasting = []string{
	"WEAK_INSTRUMENTS", "OVERIDENTIFICATION_REJECTED", "NO_STANDARD_ERRORS", "SEVERAL_MINIMA", "SEVERAL_CALIBRATIONS",
	"MARGINS_DO_NOT_FIT", "ENDOGENOUS_HELD", "MADE_FROM_PRICE", "PRICE_IS_LOGARITHM", "OUTSIDE_SHARE_IS_ROUNDING",
}

// Demand returns the stored form of some sides whose parameters are set, given the warnings of their fit.
func Demand(columns *pb.ProductColumns, sides []*pb.Side, warnings []*commonv1.Warning) *pb.Demand {
	return &pb.Demand{
		FormatVersion: Format,
		Columns:       columns,
		Sides:         sides,
		WarningCodes:  result.Codes(nil, warnings, lasting),
	}
}

// PositivePrice warns that a fitted demand does not slope down.
var PositivePrice = result.Warning("PRICE_COEFFICIENT_NOT_NEGATIVE",
	"The price coefficient is %s, so demand does not slope down and there is no demand to simulate with. Check the instruments.")

// outOfRange has the warning for each parameter that a fit can leave out of range.
var outOfRange = map[string]result.Kind{
	systems.PriceCoefficient: PositivePrice,
	systems.NestingParameter: result.Warning("NESTING_PARAMETER_OUT_OF_RANGE",
		"The nesting parameter is %s. Outside [0, 1) it fits no choices that maximise utility, so there is no demand to simulate with. "+
			"Try other nests, or instruments for the share within a nest."),
	systems.Sigma: result.Warning("SIGMA_OUT_OF_RANGE",
		"Sigma is %s. It is a standard deviation and must lie in (0, 20], so there is no demand to simulate with. "+
			"Check the instruments and the market size."),
}

// CheckRanges warns of each side whose fitted parameters are no demand system, and reports whether all are in range.
func CheckRanges(w *result.Warnings, sides []*pb.Side) (inRange bool) {
	inRange = true
	for _, side := range sides {
		p := Parameters(side)
		if name := p.OutOfRange(); name != "" {
			w.Note(outOfRange[name], fmt.Sprintf("%.4g for %s", p.Values[name], side.GetName()))
			inRange = false
		}
	}
	return inRange
}
