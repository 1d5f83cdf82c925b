package products

import (
	"cmp"

	"github.com/mergerlab/mergerlab/internal/tables"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/platform/internal/systems"
)

// role is one of the fields of SideColumns.
type role struct {
	name  string
	named func(*pb.SideColumns) string
}

var (
	priceRole    = role{"price", (*pb.SideColumns).GetPrice}
	quantityRole = role{"quantity", (*pb.SideColumns).GetQuantity}
	shareRole    = role{"share", (*pb.SideColumns).GetShare}
	nestRole     = role{"nest", (*pb.SideColumns).GetNest}
	costRole     = role{"cost", (*pb.SideColumns).GetCost}
	marginRole   = role{"margin", (*pb.SideColumns).GetMargin}
	sizeRole     = role{"market_size", (*pb.SideColumns).GetMarketSize}
	qualityRole  = role{"quality", (*pb.SideColumns).GetQuality}
)

// unusedRoles lists those that each kind of table has no use for.
var unusedRoles = map[Purpose][]role{
	Observations:    {qualityRole},
	Primitives:      {priceRole, quantityRole, shareRole, marginRole},
	PricedQualities: {quantityRole, shareRole},
}

// nameFor returns the column that the request names for a role, or "".
func (s *Side) nameFor(role role) string { return role.named(s.request.GetColumns()) }

func (s *Side) names(role role) bool { return s.nameFor(role) != "" }

// prefixed returns the name under which a role is first looked up with two sides, such as readers_price.
func (s *Side) prefixed(role role) string { return s.Name + "_" + role.name }

func (s *Side) fieldFor(role role) string { return s.Field + ".columns." + role.name }

// column finds a side's column for a role.
func (r *reader) column(s *Side, role role, required bool) *tables.Column {
	if s.names(role) || len(r.Sides) == 1 {
		return r.Source.Role(s.fieldFor(role), s.nameFor(role), role.name, required)
	}
	if own := r.Source.Find(s.prefixed(role)); own != nil {
		return own
	}

	// With two sides, a column under the bare name of the role is taken only if the other side has another. Nests are
	// the exception, since both sides may share them.
	other := r.Sides[0]
	if other == s {
		other = r.Sides[1]
	}
	bare := r.Source.Find(role.name)
	if bare != nil && role.name != nestRole.name {
		switch r.Source.Lookup(cmp.Or(other.nameFor(role), other.prefixed(role))) {
		case nil:
			r.Faults.Add(s.fieldFor(role), "the column %s could belong to either side; name it under the side that it is for",
				text.Quote(bare.Name))
		case bare:
			bare = nil
		}
	}
	if bare == nil && required {
		r.Source.Missing(s.fieldFor(role), s.prefixed(role))
	}
	return bare
}

// givesQualities decides whether a table that may hold either has qualities or observed quantities.
func (r *reader) givesQualities() bool {
	s := r.Sides[0]
	if s.names(qualityRole) || s.names(quantityRole) || s.names(shareRole) {
		return s.names(qualityRole)
	}
	has := func(role role) bool { return r.column(s, role, false) != nil }
	return !has(quantityRole) && !has(shareRole) && has(qualityRole)
}

// findColumns finds the columns that identify a row, and those of each side.
func (r *reader) findColumns() error {
	named := r.request.Columns
	needsProducts := !r.fitted && r.purpose != Estimation && r.purpose != SharesOnly && !r.Source.InPyBLPNames()
	needsFirms := r.Holds == Observations && r.purpose != Estimation
	r.MarketColumn = r.Source.Role("columns.market", named.GetMarket(), "market", false)
	r.ProductColumn = r.Source.Role("columns.product", named.GetProduct(), "product", needsProducts)
	r.FirmColumn = r.Source.Role("columns.firm", named.GetFirm(), "firm", needsFirms)

	for _, s := range r.Sides {
		r.findPrices(s)
		r.findSizeAndSales(s)
		r.findNests(s)
		for _, role := range unusedRoles[r.Holds] {
			r.Warnings.NoEffect(s.names(role), s.fieldFor(role), "this method does not read it")
		}
	}
	return r.Faults.Err()
}

// findPrices finds a side's costs, prices and margins.
func (r *reader) findPrices(s *Side) {
	// With a fitted demand, a column that merely has the name of a cost is more likely an instrument.
	reads := func(role role) bool { return r.purpose != Estimation && (!r.fitted || s.names(role)) }
	if reads(costRole) {
		s.Cost = r.column(s, costRole, r.Holds == Primitives)
	}
	if r.Holds == Primitives {
		return
	}
	s.Price = r.column(s, priceRole, r.purpose != SharesOnly || s.Cost != nil)
	if reads(marginRole) {
		s.Margin = r.column(s, marginRole, false)
	}
}

// findSizeAndSales finds a side's market size, and its sales or its qualities.
func (r *reader) findSizeAndSales(s *Side) {
	sizeField := s.Field + ".market_size"
	switch {
	case s.request.MarketSize == nil:
		s.Size = r.column(s, sizeRole, false)
	case s.names(sizeRole):
		r.Faults.Add(sizeField, "give either this or columns.market_size, not both")
	case len(r.Sides) == 1:
		r.Warnings.NoEffect(r.Source.Find(sizeRole.name) != nil, "the column market_size", sizeField+" is set")
	}

	sized := s.request.MarketSize != nil || s.Size != nil || s.names(sizeRole)
	if r.Holds == Observations {
		r.findSales(s, sized)
		r.Warnings.NoEffect(r.purpose == SharesOnly && sized && s.Share != nil, "the market size", "the table gives shares, not quantities")
	} else {
		s.Quality = r.column(s, qualityRole, true)
	}

	switch {
	case sized, r.purpose == SharesOnly:
	case len(r.Sides) == 2:
		r.Faults.Add(sizeField, "with two sides, each needs a market size: their ratio bears on every markup")
	case s.Quantity != nil:
		r.Faults.Add(sizeField, "quantities need a market size, to turn them into shares")
	}
}

// findSales finds a side's quantities or its shares. If the table has both, quantities win where there is a market size.
func (r *reader) findSales(s *Side, sized bool) {
	switch {
	case s.names(quantityRole) && s.names(shareRole):
		r.Faults.Add(s.Field+".columns", "name either quantity or share, not both")
		return
	case s.names(quantityRole):
		s.Quantity = r.column(s, quantityRole, true)
		return
	case s.names(shareRole):
		s.Share = r.column(s, shareRole, true)
		return
	}
	quantity := r.column(s, quantityRole, false)
	share := r.column(s, shareRole, false)
	switch {
	case quantity != nil && (sized || share == nil):
		s.Quantity = quantity
	case share != nil:
		s.Share = share
	default:
		r.Faults.Add(s.Field+".columns", "the table products has no column \"quantity\" or \"share\"; name the one that holds either")
	}
}

// findNests finds a side's nests, if its demand has them or may turn out to.
func (r *reader) findNests(s *Side) {
	isLogit := s.Is(systems.Logit)
	nesting := s.Parameters.Values[systems.NestingParameter]
	switch {
	case !isLogit && s.names(nestRole):
		r.Faults.Add(s.fieldFor(nestRole), "only a logit side has nests")
	case isLogit && nesting == 0 && (r.purpose == Estimation || r.purpose == Calibration):
		s.Nest = r.column(s, nestRole, false)
	case nesting > 0:
		s.Nest = r.column(s, nestRole, false)
		if s.Nest == nil {
			r.Warnings.Note(singleNest, s.Name)
		}
	case s.names(nestRole):
		r.Warnings.NoEffect(r.column(s, nestRole, true) != nil, s.fieldFor(nestRole), "the nesting parameter is 0")
	}
}
