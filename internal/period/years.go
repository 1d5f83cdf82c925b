package period

import (
	"slices"

	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/tables"
)

// ReadYears returns each row's year. A whole number is its own year. Any other label has the year that is written in
// it, or the first of two: FY2019, 2019/20 and 31 March 2019 are all in 2019. The column's table must have been read
// by in, which gets any fault.
func ReadYears(in *intake.Intake, column *tables.Column) []int {
	c, ok := gather(in, column)
	if !ok {
		return c.byRow(nil)
	}
	if codes := c.codes(); codes != nil {
		return c.byRow(codes)
	}
	found, p := chooseYears(c.labels)
	if p != nil {
		c.reject(p)
	}
	return c.byRow(found)
}

// chooseYears returns the year of each of a column's distinct labels.
func chooseYears(labels []string) ([]int, *problem) {
	if numbers := wholeNumbers(labels); len(numbers) == len(labels) {
		return numbers, nil
	}
	likely := slices.DeleteFunc(readings(labels), func(r reading) bool { return r.form.rare })
	if len(likely) == 0 {
		return nil, misfit(labels)
	}
	// Readings may differ in the day and the month, so long as they agree on the years.
	for _, rival := range likely[1:] {
		if !slices.Equal(rival.years(), likely[0].years()) {
			return nil, ambiguous(labels, likely[0], rival)
		}
	}
	return likely[0].years(), nil
}

func (r reading) years() []int {
	found := make([]int, len(r.counts))
	for k, count := range r.counts {
		found[k], _, _ = split(r.form.unit, count)
	}
	return found
}
