package estimation

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/tables"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/platform/instruments"
	"github.com/mergerlab/mergerlab/services/platform/internal/products"
	"github.com/mergerlab/mergerlab/services/platform/internal/segments"
	"github.com/mergerlab/mergerlab/shared/gmm"
)

// maxSegments bounds those that give instruments of their own.
const maxSegments = 50

// builder gathers one side's built instruments.
type builder struct {
	*reader
	side  *products.Side
	field string
	built []gmm.Column
}

// add marks an instrument as optional, so that the estimator leaves it out if it adds nothing.
func (b *builder) add(name string, values []float64) {
	b.built = append(b.built, gmm.Column{Name: name, Values: values, Optional: true})
}

// sources reads a list of the columns that instruments are built from.
func (b *builder) sources(field string, names []string) []gmm.Column {
	return b.values(b.findList(b.field+"."+field, names))
}

// buildInstruments takes each product's nest, or nil.
func (r *reader) buildInstruments(s *products.Side, requested *pb.SideToEstimate, nests []int) ([]gmm.Column, error) {
	b := &builder{reader: r, side: s, field: s.Field + ".built_instruments"}
	wanted := requested.GetBuiltInstruments()
	if err := b.addByNest(requested.GetLogit().GetNestSizeInstrument(), wanted.GetNestSums(), nests); err != nil {
		return nil, err
	}

	// The other kinds tell a firm's own products from its rivals'.
	byFirm := len(wanted.GetSums()) + len(wanted.GetLocalDifferentiation()) + len(wanted.GetQuadraticDifferentiation())
	if byFirm == 0 && wanted.GetOtherSegments() == nil {
		return b.built, nil
	}
	r.requireFirms(b.field, &r.Faults)
	layout := instruments.Layout{Bounds: r.spec.Bounds}
	for _, m := range r.table.Markets {
		layout.Group = append(layout.Group, m.Firm...)
	}
	b.addByFirm("sum", b.sources("sums", wanted.GetSums()), layout.Sums)
	b.addByFirm("local", b.sources("local_differentiation", wanted.GetLocalDifferentiation()), layout.Local)
	b.addByFirm("quadratic", b.sources("quadratic_differentiation", wanted.GetQuadraticDifferentiation()), layout.Quadratic)
	if wanted.GetOtherSegments() != nil && r.Faults.Err() == nil {
		if err := b.addOtherSegments(wanted.GetOtherSegments()); err != nil {
			return nil, err
		}
	}
	return b.built, r.checkCells(len(b.built))
}

// addByNest adds the number of products in each product's nest, and the sums of some columns over the others in it.
func (b *builder) addByNest(size bool, sums []string, nests []int) error {
	if nests == nil && (size || len(sums) > 0) {
		return fault.Invalid(b.side.Field+".columns.nest", "nest_size_instrument and nest_sums need a column of nests, on a logit side")
	}
	layout := instruments.Layout{Bounds: b.spec.Bounds, Group: nests}
	if size {
		sizes := layout.Sums(products.Values(nil, b.rows)).Own
		floats.AddConst(1, sizes) // The sum leaves out the product itself.
		b.add("nest_size", sizes)
	}
	for _, c := range b.sources("nest_sums", sums) {
		b.add("nest_sum:"+c.Name, layout.Sums(c.Values).Own)
	}
	return nil
}

// addByFirm adds two instruments of a kind for each column: one over the firm's other products, and one over its rivals'.
func (b *builder) addByFirm(kind string, columns []gmm.Column, build func([]float64) instruments.Pair) {
	for _, c := range columns {
		if c.Name == b.side.Price.Name {
			b.Warnings.Note(ownInstrument, c.Name)
		}
		if b.Faults.Err() != nil {
			continue
		}
		pair := build(c.Values)
		b.add("own_"+kind+":"+c.Name, pair.Own)
		b.add("rival_"+kind+":"+c.Name, pair.Rival)
	}
}

// addOtherSegments adds the firms' means of some columns in a second table, for each of its segments.
func (b *builder) addOtherSegments(requested *pb.OtherSegments) error {
	field := b.field + ".other_segments"
	other, err := b.ReadTable(field+".table", requested.GetTable())
	if err != nil {
		return err
	}

	// Its firms and markets go by the product table's names for those columns.
	firms := other.Role(field+".table", b.table.FirmColumn.Name, "", true)
	var markets, segmentColumn *tables.Column
	if b.table.MarketColumn != nil {
		markets = other.Role(field+".table", b.table.MarketColumn.Name, "", true)
	}
	if requested.GetSegment() != "" {
		segmentColumn = other.Role(field+".segment", requested.GetSegment(), "", true)
	}

	for k, name := range requested.GetValues() {
		column := other.Role(fmt.Sprintf("%s.values[%d]", field, k), name, "", true)
		if err := b.Faults.Err(); err != nil {
			return err
		}
		means := segments.Means{}
		found := products.NewNames("segment")
		for row := range other.Rows() {
			if x, present := column.OptionalNumber(row); present {
				segment := segmentColumn.Key(row)
				found.Number(segment)
				means.Add(segment, markets.Key(row), firms.ID(row), x)
			}
		}
		if len(found.Keys) > maxSegments {
			return fault.TooLarge("the column "+text.Quote(segmentColumn.Name), len(found.Keys), maxSegments, "segments",
				"leave segment out, to pool them")
		}
		for _, segment := range found.Keys {
			label := strings.TrimSuffix(column.Name+":"+segment, ":")
			b.addSegment(means, segment, label, requested.GetRivals())
		}
	}
	return nil
}

// addSegment adds each product's firm's mean in one segment, and perhaps that of its rivals.
func (b *builder) addSegment(means segments.Means, segment, label string, withRivals bool) {
	var own, rivals []float64
	absent := map[string]bool{}
	for _, m := range b.table.Markets {
		if !means.Covers(segment, m.Name) {
			b.Faults.Add(b.field+".other_segments.table", "it has no value of %s for %s", text.Quote(label), m.Label())
		}
		for j := range m.Rows {
			firm := b.table.FirmName(m, j)
			ownMean, rivalsMean, hasOwn := means.Of(segment, m.Name, firm)
			own = append(own, ownMean)
			rivals = append(rivals, rivalsMean)
			if !hasOwn {
				absent[firm] = true
			}
		}
	}
	b.add("own_elsewhere:"+label, own)
	if withRivals {
		b.add("rival_elsewhere:"+label, rivals)
	}
	for _, firm := range slices.Sorted(maps.Keys(absent)) {
		b.Warnings.Note(noOtherSegment, fmt.Sprintf("%s for %s", label, text.Quote(firm)))
	}
}
