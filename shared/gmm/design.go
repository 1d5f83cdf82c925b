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

// Column is a named variable, with a value for each observation.
type Column struct {
	Name   string
	Values []float64
	// Optional lets an instrument that adds nothing be left out, where that is otherwise an error.
	Optional bool
}

// Equation is the right-hand side of one equation. With no endogenous regressors or excluded
// instruments, it is least squares.
type Equation struct {
	Endogenous, Exogenous, Excluded []Column
	Effects                         regression.Effects
	// Nonlinear names the parts of θ that each need an excluded instrument of this equation.
	Nonlinear []string
}

// Flaw is the error for equations that cannot be estimated.
type Flaw struct {
	Equation int
	// Part is "regressors", "instruments", "effects" or "weights".
	Part    string
	Message string
}

func (f *Flaw) Error() string { return f.Message }

// Omission is a column that was left out because it adds nothing.
type Omission struct {
	Equation     int
	Name, Reason string
	Instrument   bool
}

// design is an equation with its effects absorbed.
type design struct {
	effects regression.Effects
	// regressors has the endogenous ones first, and instruments the exogenous regressors.
	regressors            []Column
	endogenous, exogenous int
	instruments           regression.Basis
	// first is the position of its first moment.
	first int
}

func (d *design) excluded() int { return d.instruments.Len() - d.exogenous }

func names(columns []Column) (list []string) {
	for _, c := range columns {
		list = append(list, c.Name)
	}
	return list
}

// namedBasis words why a column cannot join a basis.
type namedBasis struct {
	*regression.Basis
	names []string
}

// add returns the reason, or "", and whether other columns are the cause.
func (b *namedBasis) add(c Column, effects bool) (reason string, others bool) {
	spannedBy, added := b.Add(c.Values)
	switch {
	case added:
		b.names = append(b.names, c.Name)
		return "", false
	case spannedBy == nil && effects:
		return "absorbed by the fixed effects", false
	case spannedBy == nil:
		return "0 in every row", false
	}
	var list []string
	for _, k := range spannedBy {
		list = append(list, b.names[k])
	}
	return "collinear with " + strings.Join(list, ", "), true
}

func newDesign(ctx context.Context, k int, e Equation) (*design, []Omission, error) {
	flaw := func(part, format string, args ...any) (*design, []Omission, error) {
		return nil, nil, &Flaw{k, part, fmt.Sprintf(format, args...)}
	}
	columns := slices.Concat(e.Exogenous, e.Endogenous, e.Excluded)
	err := parallel.For(ctx, "fixed effects", len(columns), func(ctx context.Context, j int) (err error) {
		columns[j].Values, err = e.Effects.Absorb(ctx, columns[j].Values)
		return err
	})
	if ctx.Err() != nil {
		return nil, nil, ctx.Err()
	} else if err != nil {
		return flaw("effects", "%s", err)
	}
	d := &design{effects: e.Effects, endogenous: len(e.Endogenous)}
	endogenous, excluded := columns[len(e.Exogenous):][:d.endogenous], columns[len(e.Exogenous)+d.endogenous:]
	basis, absorbing := namedBasis{Basis: &d.instruments}, len(e.Effects) > 0
	var omissions []Omission
	d.regressors = slices.Clone(endogenous)
	for _, c := range columns[:len(e.Exogenous)] {
		switch reason, others := basis.add(c, absorbing); {
		case ctx.Err() != nil:
			return nil, nil, ctx.Err()
		case reason == "":
			d.regressors = append(d.regressors, c)
		case others || !c.Optional:
			return flaw("regressors", "the regressor %s is %s, so its coefficient cannot be estimated", c.Name, reason)
		default:
			omissions = append(omissions, Omission{k, c.Name, reason, false})
		}
	}
	d.exogenous = d.instruments.Len()
	regressors := namedBasis{d.instruments.Branch(), slices.Clone(basis.names)}
	for _, c := range endogenous {
		if reason, _ := regressors.add(c, absorbing); reason != "" {
			return flaw("regressors", "the regressor %s is %s, so its coefficient cannot be estimated", c.Name, reason)
		}
	}
	for _, c := range excluded {
		switch reason, _ := basis.add(c, absorbing); {
		case ctx.Err() != nil:
			return nil, nil, ctx.Err()
		case reason != "" && !c.Optional:
			return flaw("instruments", "the instrument %s is %s; leave it out", c.Name, reason)
		case reason != "":
			omissions = append(omissions, Omission{k, c.Name, reason, true})
		}
	}
	if needy := append(names(endogenous), e.Nonlinear...); d.excluded() < len(needy) {
		return flaw("instruments", "too few instruments: it takes one excluded instrument for each of %s, and there are %d (%s)",
			strings.Join(needy, ", "), d.excluded(), describe(basis.names[d.exogenous:], omissions))
	}
	return d, omissions, nil
}

// describe lists the excluded instruments, with those that were lost.
func describe(kept []string, omissions []Omission) string {
	list := slices.Clone(kept)
	for _, o := range omissions {
		if o.Instrument {
			list = append(list, "not "+o.Name+", which is "+o.Reason)
		}
	}
	if len(list) == 0 {
		return "none"
	}
	return strings.Join(list, "; ")
}

// moments writes Zᵀ·column into the equation's part of dst. Z has its effects absorbed, so the column need not.
func (d *design) moments(dst, column []float64) {
	for k := range d.instruments.Len() {
		dst[d.first+k] = floats.Dot(d.instruments.Column(k), column)
	}
}
