package products

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/mergerlab/mergerlab/internal/tables"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/platform/internal/fitted"
	"github.com/mergerlab/mergerlab/services/platform/internal/systems"
)

// Side is one group of customers.
type Side struct {
	// Name is the side's in results, and Field its place in the request.
	Name, Field string
	Parameters  systems.Parameters
	// These are the columns that were found for it. An unused one is nil.
	Price, Quantity, Share, Nest, Cost, Size, Quality, Margin *tables.Column

	request *pb.Side
}

// Is reports whether the side's demand is of a family.
func (s *Side) Is(family *systems.Family) bool { return s.Parameters.Family == family }

// readSides names the sides, and checks what the rules on single fields cannot.
func (r *reader) readSides(field string) {
	for k, request := range r.request.Sides {
		s := &Side{
			Name:       cmp.Or(strings.TrimSpace(request.GetName()), fmt.Sprintf("side%d", k+1)),
			Field:      fmt.Sprintf("%s[%d]", field, k),
			Parameters: fitted.Parameters(request),
			request:    request,
		}
		if r.purpose == SharesOnly {
			s.Name = ""
			s.Field = "shares"
		}
		r.Sides = append(r.Sides, s)
		r.checkFamily(s)
	}

	first, last := r.Sides[0], r.Sides[len(r.Sides)-1]
	switch {
	case first.Is(systems.Multihoming) && last.Is(systems.Multihoming):
		r.Faults.Add(last.Field+".multihoming", "multi-homing customers join to reach a logit side, and there is none")
	case first == last && first.Parameters.Values[systems.NetworkCoefficient] != 0:
		r.Faults.Add(first.Field+".logit.network_coefficient", "there is no other side for it to act on; add one, or leave it out")
	case first != last && first.Name == last.Name:
		r.Faults.Add(last.Field+".name", "both sides are named %s; they must differ", text.Quote(first.Name))
	}
}

// checkFamily refuses a family of demand that the method, or a second side, cannot have.
func (r *reader) checkFamily(s *Side) {
	family := s.Parameters.Family
	field := s.Field + "." + family.Name
	twoSided := len(r.request.Sides) > 1
	switch {
	case family == systems.RandomCoefficients && twoSided:
		r.Faults.Add(field, "random coefficients are for a market with one side")
	case family.IsChoice():
	case twoSided:
		r.Faults.Add(field, "%s demand is for a market with one side", family.Name)
	case !r.request.AnyDemand:
		r.Faults.Add(field, "this method does not take %s demand; SimulateMerger and ComputeElasticities do", family.Name)
	}
}
