package period

import (
	"regexp"
	"strings"
	"sync"
)

// form is one way to write periods.
type form struct {
	// pattern matches a whole label. Its groups are named for the fields of a layout.
	pattern *regexp.Regexp
	unit    unit
	// rare says that a label of this shape usually means something else, so the column must speak for this form.
	rare bool
	// cycle is the count at whose multiples a number starts again, as 20192 does in 20201. If it is not 0, the
	// column must show that happening, since nothing else tells this form from another.
	cycle int
}

// pieces are the words in which the forms' patterns are written.
var pieces = strings.NewReplacer(
	"YYYY", `(?P<year>\d{4})`,
	// Within a number, only the years 1900 to 2199 are taken for years.
	"CCYY", `(?P<year>(?:19|20|21)\d\d)`,
	"YEAR", `(?P<year>\d{4}|\d\d)`,
	"YY", `(?P<year>\d\d)`,
	"NEXT", `[-/–_](?P<next_year>\d{4}|\d\d)`,
	"FISCAL", `(?:FYE?|CY|YE)[ _-]?['’]?`,
	"MM", `(?P<month>\d\d?)`,
	"NAME", `(?P<month>[a-z]{3,9})\.?`,
	"DD", `(?P<day>\d\d?)`,
	"GAP", `[ _/.:,'’-]`,
	"TIME", `(?:[ T:]\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[AP]M)?(?: ?(?:Z|UTC|GMT|[+-]\d\d(?::?\d\d)?))?)?`,
)

func usual(u unit, pattern string) *form {
	return &form{pattern: regexp.MustCompile(`^(?i:` + pieces.Replace(pattern) + `)$`), unit: u}
}

func rare(u unit, pattern string) *form {
	f := usual(u, pattern)
	f.rare = true
	return f
}

// seenToTurn returns a rare form that needs the end of a cycle and the start of the next.
func seenToTurn(cycle int, u unit, pattern string) *form {
	f := rare(u, pattern)
	f.cycle = cycle
	return f
}

// forms lists all the forms. Of two forms that read a column alike, the earlier is taken.
var forms = sync.OnceValue(func() []*form {
	all := yearForms()
	all = append(all, letteredForms()...)
	all = append(all, numberedForms()...)
	return append(all, dateForms()...)
})

func yearForms() []*form {
	return []*form{
		usual(years, `FISCALYEAR`),          // FY2019, FY19
		usual(years, `YYYY ?FY`),            // 2019 FY
		usual(years, `(?:FISCAL)?YEARNEXT`), // 2019/20, FY 2019-2020
		rare(years, `CCYY(?P<next_year>\d\d)`),
		rare(years, `YYYY`),
		seenToTurn(yearsPerCentury, years, `(?P<year>\d\d?)`), // 99, 00
	}
}

// letteredForms are the forms in which letters say what part of a year is meant.
func letteredForms() []*form {
	all := []*form{
		usual(stataWeeks, `YYYY(?-i:w)(?P<stata_week>[1-9]\d?)`), // 2019w1
		usual(months, `NAMEGAP*YEAR`),                            // Jan-19, January 2019
		usual(months, `YEARGAP*NAME`),                            // 2019 Jan, 19-Jan
	}
	// T is for trimestre, K for kwartaal, S for semester and KW for Kalenderwoche.
	const (
		quarter = `(?:Q|Qtr\.?|Quarter|T|K)`
		half    = `(?:H|HY|S)`
		week    = `(?:W|Wk|Week|KW)`
	)
	for _, year := range []string{`(?:FISCAL)?YEAR`, `(?:FISCAL)?YEARNEXT`} {
		all = append(all,
			usual(quarters, year+`GAP*`+quarter+` ?(?P<quarter>0?\d)`), // 2019Q1, FY19 Q1
			usual(quarters, quarter+` ?(?P<quarter>\d)GAP*`+year),      // Q1 2019
			usual(quarters, `(?P<quarter>\d)`+quarter+`GAP*`+year),     // 1Q19
			usual(halves, year+`GAP*`+half+`(?P<half>\d)`),
			usual(halves, half+`(?P<half>\d)GAP*`+year),
			usual(halves, `(?P<half>\d)`+half+`GAP*`+year),
			usual(months, year+`GAP*[MP]MM`), // 2019m1, 2019-M01, FY19 P1
			usual(months, `[MP]MMGAP+`+year),
			usual(fourWeeks, year+`GAP*P(?P<four_weeks>\d\d?)`),
			usual(fourWeeks, `P(?P<four_weeks>\d\d?)GAP+`+year),
			usual(isoWeeks, year+`GAP*`+week+` ?(?P<week>\d\d?)`), // 2019-W01
			usual(isoWeeks, week+` ?(?P<week>\d\d?)GAP+`+year),
			rare(stataWeeks, year+`GAP*`+week+` ?(?P<stata_week>\d\d?)`),
			rare(stataWeeks, week+` ?(?P<stata_week>\d\d?)GAP+`+year),
		)
	}
	return all
}

// numberedForms have a year and a bare number, whose meaning the column must tell.
func numberedForms() []*form {
	return []*form{
		// 2019-01, 2019:1
		usual(months, `YYYY[-/:_ ]MM`),
		usual(quarters, `YYYY[-/:_ ](?P<quarter>\d)`),
		seenToTurn(perYear[halves], halves, `YYYY[-/:_ ](?P<half>\d)`),
		seenToTurn(perYear[quarters], quarters, `YYYY:(?P<quarter>0\d)`),
		rare(isoWeeks, `YYYY[-/:_ ](?P<week>\d\d?)`),
		rare(stataWeeks, `YYYY[-/:_ ](?P<stata_week>\d\d?)`),
		rare(months, `YY[-/](?P<month>\d\d)`),

		// 01/2019, 01/19
		usual(months, `MM[-/. ]YYYY`),
		usual(months, `MM[-/]YY`),
		usual(quarters, `(?P<quarter>\d)[-/. ]YYYY`),
		seenToTurn(perYear[halves], halves, `(?P<half>\d)[-/. ]YYYY`),

		// 201901, 20191
		usual(months, `CCYY(?P<month>\d\d)`),
		usual(quarters, `CCYY(?P<quarter>\d)`),
		seenToTurn(perYear[halves], halves, `CCYY(?P<half>\d)`),
		rare(months, `CCYY(?P<month>[1-9]\d?)`),
		seenToTurn(monthsPerYear, months, `YY(?P<month>\d\d)`), // 1912, 2001
		seenToTurn(perYear[quarters], quarters, `CCYY(?P<quarter>0\d)`),
		seenToTurn(perYear[fourWeeks], fourWeeks, `CCYY(?P<four_weeks>\d\d)`),
		rare(isoWeeks, `CCYY(?P<week>\d\d)`),
		rare(stataWeeks, `CCYY(?P<stata_week>\d\d)`),

		// 2019.4, 2019.01, 2019.75. Saved as a number, October's 2019.10 has become 2019.1.
		usual(quarters, `CCYY[.,](?P<quarter>\d)`),
		usual(months, `CCYY[.,](?P<decimal_month>\d\d|1)`),
		seenToTurn(perYear[halves], halves, `CCYY[.,](?P<half>\d)`),
		rare(months, `CCYY[.,](?P<month>[1-9]\d?)`),
		seenToTurn(perYear[quarters], quarters, `CCYY[.,](?P<quarter>0\d)`),
		rare(months, `CCYY(?P<fraction>[.,]\d+|)`),
	}
}

func dateForms() []*form {
	return []*form{
		usual(days, `YYYY[-/.]MM[-/.]DDTIME`),
		usual(days, `CCYY(?P<month>\d\d)(?P<day>\d\d)`),
		usual(days, `DD[-/.]MM[-/.]YEARTIME`),
		usual(days, `MM[-/.]DD[-/.]YEARTIME`),
		usual(days, `DDGAP*NAMEGAP*YEARTIME`), // 31jan2019, 31-Jan-19
		usual(days, `NAMEGAP*DDGAP+YEARTIME`), // January 31, 2019
		usual(days, `YYYYGAP*NAMEGAP*DDTIME`),
		usual(days, `YYYY-MM-DD/(?P<week_end>\d{4}-\d\d-\d\d)`), // A week in pandas.
		rare(days, `YY[-/.](?P<month>\d\d)[-/.](?P<day>\d\d)`),
		rare(days, `(?P<excel_day>\d{5})`),
	}
}

func (f *form) has(field string) bool { return f.pattern.SubexpIndex(field) >= 0 }

// fields lists the form's fields, in the order in which they are written.
func (f *form) fields() []string { return f.pattern.SubexpNames()[1:] }
