package values

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/limit"
	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/auction/v1"
	"github.com/mergerlab/mergerlab/services/auction/internal/appraisal"
	"github.com/mergerlab/mergerlab/services/auction/internal/design"
	"github.com/mergerlab/mergerlab/services/auction/internal/terms"
	"github.com/mergerlab/mergerlab/services/auction/valuation"
)

// maxRegressors is the most regressors that categories may bring an equation to.
const maxRegressors = 1000

var (
	newLevel = result.Warning("LEVEL_NOT_ESTIMATED",
		"The rows that were fitted lack %s. Another year takes the effect of the nearest one, and any other level the mean effect.")
	notIdentified = result.Warning("NOT_IDENTIFIED",
		"The data do not determine %s, whose effect other terms can take over. "+
			"Predictions for stations unlike those fitted may depend on that.")
)

// equation is a design under the name that the response gives it.
type equation struct {
	name string
	*design.Matrix
}

// readEquation works out some terms in some rows of the panel.
func (s *study) readEquation(name string, list []terms.Term, rows appraisal.Rows) (equation, error) {
	scope := s.panel.Scope()
	all := rows.All()
	e := equation{name: name, Matrix: design.New(len(all))}
	for _, t := range list {
		values := make([]float64, len(all))
		for i, row := range all {
			values[i] = scope.Value(t, row)
		}
		if !t.HasLevels() {
			e.Add(t.Name, values)
			continue
		}

		category := design.NewCategory(s.readLevels(t, rows), len(rows.Fitted))
		if err := checkSize(t, len(e.Names)+category.Len(), len(all)); err != nil {
			return equation{}, err
		}
		for _, level := range category.Unseen() {
			s.in.Warnings.NoteOnce(newLevel, text.Printable(level)+" for "+name)
		}
		e.AddLevels(t.Name, values, category)
	}
	return e, s.in.Faults.Err()
}

// checkSize refuses a term whose levels would make its equation too large.
func checkSize(t terms.Term, regressors, rows int) error {
	const remedy = "use a column with fewer levels"
	what := "the equation of " + t.Field
	if regressors > maxRegressors {
		return fault.TooLarge(what, regressors, maxRegressors, "regressors", remedy)
	}
	return limit.Cells.Check(what, regressors*rows, "rows × regressors", remedy)
}

// readLevels returns each row's combination of the levels of a term's categories. A year that no fitted row has gives way
// to the nearest year that one has.
func (s *study) readLevels(t terms.Term, rows appraisal.Rows) []string {
	scope := s.panel.Scope()
	categories := t.Categories()
	isYear := make([]bool, len(categories))
	for k, category := range categories {
		isYear[k] = s.panel.IsYear(scope.VariableOf(category))
	}
	fittedYears := s.panel.Years(rows.Fitted)

	var combinations []string
	for _, row := range rows.All() {
		levels := make([]string, len(categories))
		for k, category := range categories {
			levels[k] = scope.Level(t, category, row)
			if !isYear[k] {
				continue
			}
			year := s.panel.Rows[row].Year
			if len(fittedYears) > 0 && !slices.Contains(fittedYears, year) {
				s.in.Warnings.NoteOnce(newLevel, "the year "+levels[k])
				year = design.NearestYear(fittedYears, year)
			}
			levels[k] = strconv.Itoa(year)
		}
		combinations = append(combinations, strings.Join(levels, ", "))
	}
	return combinations
}

// observations are what a regression explains.
type observations struct {
	// outcome and clusters have an entry for each fitted row.
	outcome  []float64
	clusters []int
	// If there are too few rows, the error is under field, and calls the rows what.
	field, what string
}

// regress fits the logarithm of an outcome, and adds the regression to the response's table of them.
func regress(ctx context.Context, e equation, o observations, response *pb.EstimateStationValuesResponse) (*valuation.Regression, error) {
	fit, err := valuation.Regress(ctx, e.Columns, o.outcome, o.clusters)
	if errors.Is(err, valuation.ErrTooFewRows) {
		return nil, fault.Invalid(o.field, "there are %d %s, too few for %d regressors", len(o.outcome), o.what, len(e.Names))
	}
	if err != nil {
		return nil, err
	}
	response.Regressions = append(response.Regressions, &pb.ValuationRegression{
		Equation:          e.name,
		RowCount:          result.Count(fit.Rows),
		AdjustedRSquared:  result.Defined(fit.AdjustedRSquared),
		ResidualDeviation: fit.Deviation,
	})
	return fit, nil
}

// coefficientRows lays out an equation's coefficients, without the base levels that were omitted as expected.
func (s *study) coefficientRows(e equation, coefficients []valuation.Coefficient) []*pb.ValuationCoefficient {
	var rows []*pb.ValuationCoefficient
	for k, c := range coefficients {
		if c.Omitted && e.IsBase[k] {
			continue
		}
		rows = append(rows, s.coefficientRow(e.name, e.Names[k], c))
	}
	return rows
}

func (s *study) coefficientRow(equation, term string, c valuation.Coefficient) *pb.ValuationCoefficient {
	row := &pb.ValuationCoefficient{Equation: equation, Term: term}
	if c.Omitted || c.Undetermined {
		s.in.Warnings.Note(notIdentified, text.Printable(term)+" in "+equation)
		return row
	}
	row.Estimate = result.Defined(c.Value)
	row.StandardError = result.Defined(c.StandardError)
	row.Lower, row.Upper = result.Interval(c.Value, c.StandardError, s.request.Level)
	return row
}
