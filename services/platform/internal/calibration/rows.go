package calibration

import (
	"fmt"
	"math"

	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/result"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/platform/calibrate"
	"github.com/mergerlab/mergerlab/services/platform/internal/fitted"
)

const (
	// marginsFit is the gap in a margin up to which a calibration counts as matching it.
	marginsFit = 0.01
	// noNesting is the nesting parameter below which the search has run into its bound of 0.
	noNesting = 1e-8
)

// respond lays a calibration out as a response. That has a demand only if the search converged to a demand system.
func (c *call) respond(found *calibrate.Result, w *result.Warnings) *pb.CalibrateDemandResponse {
	response := &pb.CalibrateDemandResponse{Converged: found.Converged, Iterations: result.Count(found.Iterations)}
	sides := c.sidesToStore()
	for k, u := range c.problem.Unknowns {
		side := sides[u.Side]
		value := found.Values[k]
		if u.Kind == calibrate.NestingParameter && value < noNesting {
			value = 0
			w.Note(nestingAtZero, side.GetName())
		}
		setParameter(side, u.Kind, value)
		row := &pb.CalibratedParameter{Side: side.GetName(), Name: parameterNames[u.Kind], Value: value}
		response.Parameters = append(response.Parameters, row)
	}
	c.addMargins(response, found.Margins, w)

	for _, other := range found.Others {
		w.Note(severalCalibrations, fmt.Sprintf("%.4g", other))
	}
	inRange := fitted.CheckRanges(w, sides)
	if !found.Converged {
		w.Note(notConverged, fmt.Sprint(found.Iterations))
	}
	response.Warnings = w.List()
	if found.Converged && inRange {
		response.Demand = fitted.Demand(c.request.GetColumns(), sides, response.GetWarnings())
	}
	return response
}

// sidesToStore copies the sides for a fitted demand. They name no costs, since later calls recover those from prices.
func (c *call) sidesToStore() []*pb.Side {
	sides := make([]*pb.Side, len(c.sides))
	for k := range sides {
		side := proto.CloneOf(c.sides[k])
		side.Name = c.table.Sides[k].Name
		if side.Columns != nil {
			side.Columns.Cost = ""
			side.Columns.Margin = ""
		}
		sides[k] = side
	}
	return sides
}

func (c *call) addMargins(response *pb.CalibrateDemandResponse, margins []calibrate.Margin, w *result.Warnings) {
	for _, margin := range margins {
		m := c.table.Markets[margin.Market]
		product, side := c.table.Element(m, margin.Element)
		response.Margins = append(response.Margins, &pb.MarginFit{
			Market:      m.Name,
			Product:     product,
			Side:        side,
			Margin:      margin.Known,
			ModelMargin: margin.Model,
		})
		gap := math.Abs(margin.Model - margin.Known)
		response.LargestGap = max(response.GetLargestGap(), gap)
		if gap > marginsFit {
			w.Note(marginsDoNotFit, c.table.Describe(m, margin.Element))
		}
	}
}
