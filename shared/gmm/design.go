package gmm

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/shared/parallel"
	"github.com/mergerlab/mergerlab/shared/regression"
)

// design is an equation with its effects absorbed.
type design struct {
	// equation is the equation's position in the problem, and firstMoment is the position of its first moment.
	equation, firstMoment int
	effects               regression.Effects
	// regressors starts with the endogenous regressors, and instruments starts with the exogenous regressors.
	regressors  []Column
	instruments regression.Basis
	// endogenous and exogenous count the regressors of each kind.
	endogenous, exogenous int
	// instrumentNames names the columns of instruments.
	instrumentNames []string
	omissions       []Omission
}

// newDesign absorbs an equation's effects, makes its instruments orthonormal, and checks that they suffice.
func newDesign(ctx context.Context, position int, e Equation) (*design, error) {
	d := &design{
		equation:   position,
		effects:    e.Effects,
		endogenous: len(e.Endogenous),
	}

	columns := slices.Concat(e.Exogenous, e.Endogenous, e.Excluded)
	if err := d.absorb(ctx, columns); err != nil {
		return nil, err
	}
	exogenous := columns[:len(e.Exogenous)]
	endogenous := columns[len(exogenous):][:len(e.Endogenous)]
	excluded := columns[len(exogenous)+len(endogenous):]

	d.regressors = slices.Clone(endogenous)
	if err := d.addExogenous(ctx, exogenous); err != nil {
		return nil, err
	}
	if err := d.checkEndogenous(endogenous); err != nil {
		return nil, err
	}
	if err := d.addExcluded(ctx, excluded); err != nil {
		return nil, err
	}

	// The order condition asks for an excluded instrument for each endogenous regressor and each part of θ.
	instrumented := append(names(endogenous), e.Nonlinear...)
	if d.excluded() < len(instrumented) {
		return nil, d.flaw("instruments",
			"too few instruments: it takes one excluded instrument for each of %s, and there are %d (%s)",
			strings.Join(instrumented, ", "), d.excluded(), d.describeExcluded())
	}
	return d, nil
}

// absorb replaces each column's values by their residuals on the fixed effects.
func (d *design) absorb(ctx context.Context, columns []Column) error {
	err := parallel.For(ctx, "fixed effects", len(columns), func(ctx context.Context, j int) (err error) {
		columns[j].Values, err = d.effects.Absorb(ctx, columns[j].Values)
		return err
	})
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if err != nil {
		return d.flaw("effects", "%s", err)
	}
	return nil
}

// addExogenous adds columns as both regressors and instruments. An optional column is left out if nothing remains of
// it, but not if it is collinear with other regressors, whose coefficients would then change their meaning.
func (d *design) addExogenous(ctx context.Context, columns []Column) error {
	for _, c := range columns {
		spannedBy, added := d.instruments.Add(c.Values)
		if err := ctx.Err(); err != nil {
			return err
		}
		if added {
			d.regressors = append(d.regressors, c)
			d.instrumentNames = append(d.instrumentNames, c.Name)
			continue
		}
		reason := d.whySpanned(spannedBy, d.instrumentNames)
		if spannedBy != nil || !c.Optional {
			return d.inestimable(c, reason)
		}
		d.omissions = append(d.omissions, Omission{Equation: d.equation, Name: c.Name, Reason: reason})
	}
	d.exogenous = d.instruments.Len()
	return nil
}

// checkEndogenous checks that each endogenous regressor adds something to the other regressors. The instruments must
// hold the exogenous regressors alone.
func (d *design) checkEndogenous(columns []Column) error {
	regressors := d.instruments.Branch()
	regressorNames := slices.Clone(d.instrumentNames)
	for _, c := range columns {
		spannedBy, added := regressors.Add(c.Values)
		if !added {
			return d.inestimable(c, d.whySpanned(spannedBy, regressorNames))
		}
		regressorNames = append(regressorNames, c.Name)
	}
	return nil
}

// addExcluded adds the excluded instruments. An optional instrument that adds nothing is left out.
func (d *design) addExcluded(ctx context.Context, columns []Column) error {
	for _, c := range columns {
		spannedBy, added := d.instruments.Add(c.Values)
		if err := ctx.Err(); err != nil {
			return err
		}
		if added {
			d.instrumentNames = append(d.instrumentNames, c.Name)
			continue
		}
		reason := d.whySpanned(spannedBy, d.instrumentNames)
		if !c.Optional {
			return d.flaw("instruments", "the instrument %s is %s; leave it out", c.Name, reason)
		}
		d.omissions = append(d.omissions, Omission{
			Equation:   d.equation,
			Name:       c.Name,
			Reason:     reason,
			Instrument: true,
		})
	}
	return nil
}

// excluded returns the number of excluded instruments that were kept.
func (d *design) excluded() int { return d.instruments.Len() - d.exogenous }

// moments writes Zᵀ·column into the equation's part of dst. Z has its effects absorbed, so the column need not.
func (d *design) moments(dst, column []float64) {
	for k := range d.instruments.Len() {
		dst[d.firstMoment+k] = floats.Dot(d.instruments.Column(k), column)
	}
}

// flaw returns the error for a part of this equation.
func (d *design) flaw(part, format string, args ...any) error {
	return &Flaw{
		Equation: d.equation,
		Part:     part,
		Message:  fmt.Sprintf(format, args...),
	}
}

// inestimable returns the error for a regressor that adds nothing.
func (d *design) inestimable(regressor Column, reason string) error {
	return d.flaw("regressors", "the regressor %s is %s, so its coefficient cannot be estimated", regressor.Name, reason)
}

// whySpanned says why a column could not join a basis, given the positions of the basis's columns that span it.
func (d *design) whySpanned(spannedBy []int, basisNames []string) string {
	if spannedBy == nil && len(d.effects) > 0 {
		return "absorbed by the fixed effects"
	}
	if spannedBy == nil {
		return "0 in every row"
	}
	var list []string
	for _, k := range spannedBy {
		list = append(list, basisNames[k])
	}
	return "collinear with " + strings.Join(list, ", ")
}

// describeExcluded lists the excluded instruments that were kept, and then those that were left out.
func (d *design) describeExcluded() string {
	list := slices.Clone(d.instrumentNames[d.exogenous:])
	for _, o := range d.omissions {
		if o.Instrument {
			list = append(list, "not "+o.Name+", which is "+o.Reason)
		}
	}
	if len(list) == 0 {
		return "none"
	}
	return strings.Join(list, "; ")
}

func names(columns []Column) []string {
	var list []string
	for _, c := range columns {
		list = append(list, c.Name)
	}
	return list
}
