package panel

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/period"
	"github.com/mergerlab/mergerlab/internal/tables"
	"github.com/mergerlab/mergerlab/internal/text"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
	"github.com/mergerlab/mergerlab/services/auction/internal/appraisal"
	"github.com/mergerlab/mergerlab/services/auction/internal/cell"
	"github.com/mergerlab/mergerlab/services/auction/internal/terms"
	"github.com/mergerlab/mergerlab/services/auction/valuation"
)

const (
	// maxGroups is well above the paper's 663.
	maxGroups = 20_000
	// maxMembers bounds the sum of the groups' sizes.
	maxMembers = 5_000_000
)

// MomentNames holds the survey's column for each kind of moment, which is also what a response calls that kind.
var MomentNames = [valuation.Kinds]string{
	valuation.CashFlowMean:     "cash_flow_mean",
	valuation.FirstQuartile:    "cash_flow_q1",
	valuation.Median:           "cash_flow_median",
	valuation.ThirdQuartile:    "cash_flow_q3",
	valuation.OtherRevenueMean: "other_revenue_mean",
	valuation.FixedCostMean:    "fixed_cost_mean",
}

// ReadSurvey returns the groups of a table of moments, each with its members, in the order of [appraisal.CompareGroups].
func (p *Panel) ReadSurvey(message *commonv1.Table) ([]appraisal.Group, error) {
	const field = "cash_flow.moments"
	// The table has no layout of totals, since a group of all the stations is a row like any other.
	table, err := p.in.ReadTableAs(field, message, nil)
	if err != nil {
		return nil, err
	}
	if table.Rows() > maxGroups {
		return nil, fault.TooLarge("the table "+field, table.Rows(), maxGroups, "rows", "send fewer")
	}

	yearColumn := table.Mapped(p.columns.GetYear(), "year", true)
	affiliations := cmp.Or(table.Find("affiliations"), table.Find("affiliation"))
	categories := table.Find("category")
	firstRanks := table.Find("first_rank")
	lastRanks := table.Find("last_rank")
	var moments [valuation.Kinds]*tables.Column
	for kind, name := range MomentNames {
		moments[kind] = table.Find(name)
	}
	p.noteUnused(table, "moments", append([]*tables.Column{yearColumn, affiliations, categories, firstRanks, lastRanks}, moments[:]...))
	if err := p.in.Faults.Err(); err != nil {
		return nil, err
	}

	years := period.ReadYears(p.in, yearColumn)
	groups := make([]appraisal.Group, table.Rows())
	for row := range groups {
		g := appraisal.Group{Place: row, Year: years[row]}
		g.Ranks.First = readRank(firstRanks, row, appraisal.OpenFirst)
		g.Ranks.Last = readRank(lastRanks, row, appraisal.OpenLast)
		if list := affiliations.OptionalID(row); list != "" {
			g.Affiliations = terms.SplitNames(list)
			slices.Sort(g.Affiliations)
		}
		g.Category = cmp.Or(categories.OptionalID(row), strings.Join(g.Affiliations, "|"), "all")
		g.Moments = readMoments(moments, row)
		groups[row] = g
	}

	slices.SortStableFunc(groups, appraisal.CompareGroups)
	for k := 1; k < len(groups); k++ {
		if appraisal.CompareGroups(groups[k-1], groups[k]) == 0 {
			yearColumn.Reject(groups[k].Place, "%s has the same year, affiliations and ranks", table.Place(groups[k-1].Place))
		}
	}
	if err := p.in.Faults.Err(); err != nil {
		return nil, err
	}
	return groups, p.findMembers(groups, yearColumn)
}

// noteUnused warns of the columns that have no role, in a table whose roles are all fixed. The warning calls its rows what.
func (p *Panel) noteUnused(table *tables.Table, what string, roles []*tables.Column) {
	var used []*tables.Column
	for _, role := range roles {
		used = append(used, role.Sources()...)
	}
	for _, column := range table.Match("*") {
		p.in.Warnings.NoEffect(!slices.Contains(used, column), "the column "+text.Quote(column.Name), what+" have no such column")
	}
}

func readRank(column *tables.Column, row, open int) int {
	if column == nil || column.Missing(row) {
		return open
	}
	return cell.Whole(column, row)
}

// readMoments returns NaN for each moment that a row lacks.
func readMoments(columns [valuation.Kinds]*tables.Column, row int) (moments [valuation.Kinds]float64) {
	lowerQuartile := math.Inf(-1)
	for kind := range valuation.Kinds {
		column := columns[kind]
		if column == nil || column.Missing(row) {
			moments[kind] = math.NaN()
			continue
		}
		x := column.Number(row)
		moments[kind] = x
		if math.Abs(x) > cell.LargestMoney {
			column.Reject(row, "it is %g; change the unit of money", x)
			continue
		}
		switch kind {
		case valuation.OtherRevenueMean, valuation.FixedCostMean:
			if x < 0 {
				column.Reject(row, "it is %g; it must be at least 0", x)
			}
		case valuation.FirstQuartile, valuation.Median, valuation.ThirdQuartile:
			if x < lowerQuartile {
				column.Reject(row, "it is %g, below the lower quartile of %g", x, lowerQuartile)
			}
			lowerQuartile = x
		}
	}
	return moments
}

// findMembers fills in each group's members. A group that has none is rejected through a column of the survey.
func (p *Panel) findMembers(groups []appraisal.Group, survey *tables.Column) error {
	// The stations need these two columns only if some group selects by them.
	var affiliation, rank *terms.Variable
	if slices.ContainsFunc(groups, func(g appraisal.Group) bool { return g.Affiliations != nil }) {
		affiliation = p.required(p.columns.GetAffiliation(), "affiliation")
	}
	if slices.ContainsFunc(groups, func(g appraisal.Group) bool { return g.Ranks.Bounded() }) {
		rank = p.required(p.columns.GetMarketRank(), "market_rank")
	}
	affiliations := make([]string, len(p.Rows))
	present := map[string]bool{}
	if affiliation != nil {
		for _, row := range p.Sorted {
			affiliations[row] = affiliation.OptionalID(row)
			present[affiliations[row]] = true
		}
	}
	if err := p.in.Faults.Err(); err != nil {
		return err
	}

	surveyed := p.SurveyedByYear()
	rankOf := readOnce(rank)
	members := 0
	for k := range groups {
		g := &groups[k]
		g.Members = g.Select(surveyed[g.Year], affiliations, rankOf)
		for _, name := range g.Affiliations {
			if !present[name] {
				p.in.Warnings.NoteOnce(tables.UnknownValue, text.Quote(name)+" in "+text.Quote(affiliation.Column.Name))
			}
		}
		members += len(g.Members)
		if members > maxMembers {
			return fault.TooLarge("the groups", members, maxMembers, "members or more", "use fewer")
		}
		if len(g.Members) == 0 {
			survey.Reject(g.Place, "the group has no stations: %s", whyEmpty(*g, len(surveyed[g.Year])))
		}
	}
	return p.in.Faults.Err()
}

// readOnce returns a function that reads a variable in a row the first time that it is asked, and remembers the number.
func readOnce(v *terms.Variable) func(row int) float64 {
	numbers := map[int]float64{}
	return func(row int) float64 {
		x, known := numbers[row]
		if !known {
			x = v.Number(row)
			numbers[row] = x
		}
		return x
	}
}

// whyEmpty says why a group has no members, given the number of stations that are surveyed in its year.
func whyEmpty(g appraisal.Group, surveyed int) string {
	if surveyed == 0 {
		return fmt.Sprint("the table stations has none that is surveyed in ", g.Year)
	}
	var tests []string
	if g.Affiliations != nil {
		tests = append(tests, "the affiliation "+text.Quote(strings.Join(g.Affiliations, "|")))
	}
	if g.Ranks.Bounded() {
		tests = append(tests, "a market rank of "+DescribeRanks(appraisal.Ranks{First: g.Ranks.Lowest(), Last: g.Ranks.Last}))
	}
	return fmt.Sprintf("none of the %d that are surveyed in %d has %s", surveyed, g.Year, strings.Join(tests, " and "))
}

// DescribeRanks writes a range that has a first rank, as "26 to 50" or "101+".
func DescribeRanks(ranks appraisal.Ranks) string {
	if ranks.Last == appraisal.OpenLast {
		return fmt.Sprint(ranks.First, "+")
	}
	return fmt.Sprint(ranks.First, " to ", ranks.Last)
}
