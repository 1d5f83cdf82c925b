package workbook

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/mergerlab/mergerlab/internal/number"
	"github.com/mergerlab/mergerlab/internal/text"
)

// cell is a c element.
type cell struct {
	Place   string    `xml:"r,attr"`
	Type    string    `xml:"t,attr"`
	Style   int       `xml:"s,attr"`
	Value   string    `xml:"v"`
	Formula *struct{} `xml:"f"`
	Inline  richText  `xml:"is"`
}

// The types of cells. A cell of any other type holds a number.
const (
	inlineText  = "inlineStr"
	sharedText  = "s"
	formulaText = "str"
	errorValue  = "e"
	isoDate     = "d"
)

// value returns a cell as a CSV file would have it, and its number or NaN.
func (b *book) value(c cell) (shown string, x float64, err error) {
	switch {
	case c.Type == inlineText:
		return c.Inline.String(), math.NaN(), nil
	case c.Value == "" || c.Type == formulaText || c.Type == errorValue:
		return c.Value, math.NaN(), nil
	case c.Type == isoDate:
		return showISODate(c.Value), math.NaN(), nil
	}
	x, err = strconv.ParseFloat(strings.TrimSpace(c.Value), 64)
	if err != nil {
		return "", 0, fmt.Errorf("the cell %s has %s in place of a number", c.Place, text.Quote(c.Value))
	}
	if c.Type != sharedText {
		return b.styledValue(x, b.styles[c.Style])
	}

	// The number is the text's position among the shared strings.
	if !(0 <= x && x < float64(len(b.strings))) {
		return "", 0, fmt.Errorf("the text of the cell %s is not there", c.Place)
	}
	return b.strings[int(x)], math.NaN(), nil
}

// styledValue is [book.value] for a number, whose style may make it a date or a percentage.
func (b *book) styledValue(x float64, s style) (shown string, value float64, err error) {
	const (
		// dayLimit lies just past the number of the year 9999's last day.
		dayLimit = 3e6
		// shownDigits is a spreadsheet's precision, which hides the rounding of the product by 100.
		shownDigits = 15
	)
	switch {
	case s.date && 0 <= x && x < dayLimit:
		date, err := excelize.ExcelDateToTime(x, b.from1904)
		return number.Date(date.Round(time.Second)), math.NaN(), err
	case s.percent:
		return strconv.FormatFloat(100*x, 'g', shownDigits, 64) + "%", x, nil
	}
	return number.Padded(x, s.digits), x, nil
}

// showISODate writes a time such as 2019-01-31T00:00:00Z as [number.Date] would.
func showISODate(written string) string {
	toSeconds := written[:min(len(written), len(time.DateTime))]
	spaced := strings.Replace(toSeconds, "T", " ", 1)
	return strings.TrimSuffix(spaced, " 00:00:00")
}
