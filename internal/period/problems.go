package period

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

// problem says what is wrong with one of a column's distinct labels.
type problem struct {
	label   int
	message string
}

func problemAt(label int, format string, args ...any) *problem {
	return &problem{label: label, message: fmt.Sprintf(format, args...)}
}

// spell writes what a label means, in a form that leaves no doubt.
func (r reading) spell(label int) string {
	layouts := [days + 1]string{
		years:      "the year {year}",
		halves:     "{year}H{half}",
		quarters:   "{year}Q{quarter}",
		months:     "{month:January} {year}",
		fourWeeks:  "period {four_weeks} of {year}",
		stataWeeks: "week {stata_week} of {year}",
		isoWeeks:   "week {week} of {year}",
		days:       "{day} {month:January} {year}",
	}
	layout := layouts[r.form.unit]
	if r.form.has("next_year") {
		layout = strings.Replace(layout, "{year}", "{year}/{next_year}", 1)
	}
	return write(layout, r.form.unit, r.counts[label])
}

// ambiguous names the first label on which two readings differ.
func ambiguous(labels []string, a, b reading) *problem {
	k := 0
	for k < len(labels)-1 && a.spell(k) == b.spell(k) {
		k++
	}
	return problemAt(k, "%s may be %s or %s, and the other rows do not tell which; "+
		"write dates like 2019-01-31, months like Jan 2019, quarters like 2019Q1 and fiscal years like FY2019",
		cite(labels[k]), a.spell(k), b.spell(k))
}

// irregular names the date that follows another most closely, which is the likeliest to be a stray.
func irregular(labels []string, dates []int) *problem {
	sorted := sortedSet(dates)
	differences := steps(dates)
	k := slices.Index(differences, slices.Min(differences))
	earlier, later := slices.Index(dates, sorted[k]), slices.Index(dates, sorted[k+1])
	return problemAt(later, "%s comes too soon after %s, so the dates are not a regular number of weeks or months apart; "+
		"give each row its period, such as 2019-01 or 2019Q1", cite(labels[later]), cite(labels[earlier]))
}

// misfit names the first label that is not written as most of the others are.
func misfit(labels []string) *problem {
	// A sample shows which form is the commonest.
	const sampleSize = 200
	sample := labels[:min(len(labels), sampleSize)]
	commonest := func(label string) bool {
		_, whole := parseWhole(label)
		return whole
	}
	most := countFunc(sample, commonest)
	for _, f := range forms() {
		fits := func(label string) bool {
			_, ok := f.parse(label)
			return ok
		}
		n := countFunc(sample, fits)
		if n > most && !f.rare {
			commonest = fits
			most = n
		}
	}

	k := slices.IndexFunc(labels, func(label string) bool { return !commonest(label) })
	if most == 0 || k < 0 {
		return problemAt(0, "%s", notAPeriod(labels[0]))
	}
	example := labels[slices.IndexFunc(labels, commonest)]
	return problemAt(k, "%s is not a period of the same kind as %s; write every period in the column alike",
		cite(labels[k]), cite(example))
}

func countFunc(labels []string, test func(string) bool) (n int) {
	for _, label := range labels {
		if test(label) {
			n++
		}
	}
	return n
}

// lostOctober finds months such as 2019.9, 2019.10 and 2019.11 that were saved as numbers, so that October has
// become January.
func lostOctober(labels []string, r reading) *problem {
	if r.form.unit != months || !r.form.has("month") {
		return nil
	}
	for k, label := range labels {
		if !strings.HasSuffix(label, ".1") && !strings.HasSuffix(label, ",1") {
			continue
		}
		october := r.counts[k] + int(time.October-time.January)
		if !slices.Contains(r.counts, october) && slices.Contains(r.counts, october+1) {
			return problemAt(k, "%s may be January, or an October that has lost its 0; write months like 2019-10", cite(label))
		}
	}
	return nil
}
