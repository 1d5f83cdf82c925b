package platform

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/limit"
	"github.com/mergerlab/mergerlab/internal/tables"
	"github.com/mergerlab/mergerlab/internal/text"
	platformv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/platform/instruments"
	"github.com/mergerlab/mergerlab/shared/gmm"
)

// maxSegments bounds those that give instruments of their own.
const maxSegments = 50

// buildInstruments takes each product's nest, or nil.
func (e *estimation) buildInstruments(s *side, r *platformv1.SideToEstimate, nests []int) (built []gmm.Column, err error) {
	add := func(name string, values []float64) {
		built = append(built, gmm.Column{Name: name, Values: values, Optional: true})
	}
	b, field, byNest := r.GetBuiltInstruments(), s.field+".built_instruments", instruments.Layout{Bounds: e.spec.Bounds, Group: nests}
	if nests == nil && (r.GetLogit().GetNestSizeInstrument() || len(b.GetNestSums()) > 0) {
		return nil, fault.Invalid(s.field+".columns.nest", "nest_size_instrument and nest_sums need a column of nests, on a logit side")
	}
	if r.GetLogit().GetNestSizeInstrument() {
		sizes := byNest.Sums(values(nil, e.rows)).Own
		floats.AddConst(1, sizes)
		add("nest_size", sizes)
	}
	for _, c := range e.columns(field+".nest_sums", b.GetNestSums()) {
		add("nest_sum:"+c.Name, byNest.Sums(c.Values).Own)
	}
	if len(b.GetSums())+len(b.GetLocalDifferentiation())+len(b.GetQuadraticDifferentiation()) == 0 && b.GetOtherSegments() == nil {
		return built, nil
	}
	e.requireFirms(field)
	layout := instruments.Layout{Bounds: e.spec.Bounds}
	for _, m := range e.markets {
		layout.Group = append(layout.Group, m.firm...)
	}
	for _, kind := range []struct {
		field, name string
		columns     []string
		build       func([]float64) instruments.Pair
	}{
		{"sums", "sum", b.GetSums(), layout.Sums},
		{"local_differentiation", "local", b.GetLocalDifferentiation(), layout.Local},
		{"quadratic_differentiation", "quadratic", b.GetQuadraticDifferentiation(), layout.Quadratic},
	} {
		for _, c := range e.columns(field+"."+kind.field, kind.columns) {
			if c.Name == s.price.Name {
				e.Warnings.Note(ownInstrument, c.Name)
			}
			if pair := kind.build(c.Values); e.Faults.Err() == nil {
				add("own_"+kind.name+":"+c.Name, pair.Own)
				add("rival_"+kind.name+":"+c.Name, pair.Rival)
			}
		}
	}
	if b.GetOtherSegments() != nil && e.Faults.Err() == nil {
		err = e.otherSegments(field+".other_segments", b.GetOtherSegments(), add)
	}
	if err == nil {
		err = limit.Cells.Check("the regressors and instruments", e.cells+len(built)*len(e.rows), "rows × columns", "use fewer")
	}
	return built, err
}

func (d *dataset) requireFirms(field string) {
	if d.firmColumn == nil {
		d.Faults.Add("columns.firm", "%s needs to know each product's firm, and the table has no column \"firm\"; name the one that holds it", field)
	}
}

// average is a running mean.
type average struct{ sum, count float64 }

func (e *estimation) otherSegments(field string, r *platformv1.OtherSegments, add func(name string, values []float64)) error {
	table, err := e.ReadTable(field+".table", r.GetTable())
	if err != nil {
		return err
	}
	firms := table.Role(field+".table", e.firmColumn.Name, "", true)
	var markets, segments *tables.Column
	if e.marketColumn != nil {
		markets = table.Role(field+".table", e.marketColumn.Name, "", true)
	}
	if r.GetSegment() != "" {
		segments = table.Role(field+".segment", r.GetSegment(), "", true)
	}
	// A firm of "" stands for all.
	type cell struct{ segment, market, firm string }
	for k, name := range r.GetValues() {
		column, means, named := table.Role(fmt.Sprintf("%s.values[%d]", field, k), name, "", true), map[cell]average{}, newNames("segment")
		if err := e.Faults.Err(); err != nil {
			return err
		}
		for row := range table.Rows() {
			if x, present := column.OptionalNumber(row); present {
				at := cell{segments.Key(row), markets.Key(row), firms.ID(row)}
				named.Number(at.segment)
				for _, at := range []cell{at, {at.segment, at.market, ""}} {
					means[at] = average{means[at].sum + x, means[at].count + 1}
				}
			}
		}
		if len(named.Keys) > maxSegments {
			return fault.TooLarge("the column "+text.Quote(segments.Name), len(named.Keys), maxSegments, "segments", "leave segment out, to pool them")
		}
		for _, segment := range named.Keys {
			label := strings.TrimSuffix(column.Name+":"+segment, ":")
			var own, rival []float64
			lacking := map[string]bool{}
			for _, m := range e.markets {
				all := means[cell{segment, m.name, ""}]
				if all.count == 0 {
					e.Faults.Add(field+".table", "it has no value of %s for %s", text.Quote(label), m.label())
				}
				for _, firm := range m.firm {
					mine := means[cell{segment, m.name, e.firms.Keys[firm]}]
					others := average{all.sum - mine.sum, all.count - mine.count}
					if mine.count == 0 {
						mine, lacking[e.firms.Keys[firm]] = all, true
					} else if others.count == 0 {
						others = all
					}
					own, rival = append(own, mine.sum/mine.count), append(rival, others.sum/others.count)
				}
			}
			if add("own_elsewhere:"+label, own); r.GetRivals() {
				add("rival_elsewhere:"+label, rival)
			}
			for _, firm := range slices.Sorted(maps.Keys(lacking)) {
				e.Warnings.Note(noOtherSegment, fmt.Sprintf("%s for %s", label, text.Quote(firm)))
			}
		}
	}
	return nil
}
