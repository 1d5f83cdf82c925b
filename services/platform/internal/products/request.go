package products

import (
	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/text"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/platform/internal/fitted"
)

// Request is the part of a method's request that bears on its product table.
type Request struct {
	Purpose Purpose
	// AnyDemand says that the method works through the interfaces of package market, and so takes every family of demand.
	AnyDemand bool

	Products *commonv1.Table
	Columns  *pb.ProductColumns
	// A request has either sides or a fitted demand.
	Sides  []*pb.Side
	Demand *pb.Demand
	// Markets lists those to read. If it is empty, all are.
	Markets []string
	// Mergers are needed only so that a firm that they name is not taken for a row of totals.
	Mergers []*pb.Merger
}

// WithSides is a request that has a product table and sides.
type WithSides interface {
	GetProducts() *commonv1.Table
	GetColumns() *pb.ProductColumns
	GetSides() []*pb.Side
}

// RequestOf gathers those of the fields of [Request] that a method's request has.
func RequestOf(r WithSides, purpose Purpose) Request {
	request := Request{Purpose: purpose, Products: r.GetProducts(), Columns: r.GetColumns(), Sides: r.GetSides()}
	if r, has := r.(interface{ GetDemand() *pb.Demand }); has {
		request.Demand = r.GetDemand()
	}
	if r, has := r.(interface{ GetMarkets() []string }); has {
		request.Markets = r.GetMarkets()
	}
	if r, has := r.(interface{ GetMergers() []*pb.Merger }); has {
		request.Mergers = r.GetMergers()
	}
	return request
}

// resolve takes the sides and the columns from the request's fitted demand, if it has one. It returns the field that
// holds the sides.
func (r *reader) resolve() (field string) {
	demand := r.request.Demand
	switch {
	case demand == nil && len(r.request.Sides) == 0:
		r.Faults.Add("sides", "give one side or two, or else a fitted demand")
	case demand == nil:
		return "sides"
	case len(r.request.Sides) > 0:
		r.Faults.Add("demand", "give either this or sides, not both")
	case demand.GetFormatVersion() > fitted.Format:
		r.Faults.Add("demand.format_version", "the demand has version %d, and this release reads up to %d; use a later release",
			demand.GetFormatVersion(), fitted.Format)
	}
	for _, code := range demand.GetWarningCodes() {
		r.Warnings.Note(fitWarned, text.Printable(code))
	}

	// The roles that the request names replace the demand's own.
	columns := new(pb.ProductColumns)
	proto.Merge(columns, demand.GetColumns())
	proto.Merge(columns, r.request.Columns)
	r.request.Columns = columns
	r.request.Sides = demand.GetSides()
	r.fitted = true
	return "demand.sides"
}
