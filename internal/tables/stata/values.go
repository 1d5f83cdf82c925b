package stata

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/mergerlab/mergerlab/internal/limit"
	"github.com/mergerlab/mergerlab/internal/number"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
)

// text reads up to the first NUL.
func (f *file) text(b []byte) string {
	b, _, _ = bytes.Cut(b, []byte{0})
	code := f.encoding
	if utf8.Valid(b) && (code == nil || f.release >= firstUnicode) {
		return string(b)
	}
	if code == nil {
		code = charmap.Windows1252
		f.guessed = true
	}
	decoded, err := code.NewDecoder().Bytes(b)
	f.fail(err)
	return string(decoded)
}

func (f *file) cell(v variable, row int) []byte {
	start := row*f.width + v.offset
	return f.cells[start : start+v.width]
}

func (f *file) column(v variable) Column {
	c := &commonv1.Column{Name: v.name}
	if v.kind <= longestFixed || v.kind == longString {
		c.Texts = make([]string, f.rows)
		for row := range c.Texts {
			c.Texts[row] = f.stringAt(v, row)
		}
	} else {
		c.Numbers = make([]float64, f.rows)
		for row := range c.Numbers {
			c.Numbers[row] = f.number(v.kind, f.cell(v, row))
		}
		f.describe(v, c)
	}
	// Many rows may share one long string or label.
	for _, s := range c.Texts {
		f.unpacked += len(s)
	}
	f.fail(limit.CheckUnpacked(f.field, f.unpacked))
	labels := f.labels[v.labels]
	hasLabel := func(x float64) bool { return labels[x] != "" }
	return Column{Column: c, Labelled: slices.ContainsFunc(c.Numbers, hasLabel)}
}

func (f *file) stringAt(v variable, row int) string {
	cell := f.cell(v, row)
	if v.kind != longString {
		return f.text(cell)
	}
	split := f.layout.longVariable
	key := longKey{variable: f.unsigned(cell[:split]), row: f.unsigned(cell[split:])}
	s, found := f.longStrings[key]
	isEmpty := key == longKey{}
	if !found && !isEmpty {
		f.fail(fmt.Errorf("the long string in row %d of %q is not there", row+1, v.name))
	}
	return s
}

// number returns NaN for the 27 missing values, which lie above each type's range.
func (f *file) number(kind int, cell []byte) float64 {
	// The largest value of each type that is not missing, from Stata's description of the format (help dta).
	const (
		largestByte   = 100
		largestShort  = 32_740
		largestLong   = 2_147_483_620
		largestFloat  = 0x1.fffffep126
		largestDouble = 0x1.fffffffffffffp1022
	)
	var x, largest float64
	bits := f.unsigned(cell)
	switch kind {
	case oneByte:
		x, largest = float64(int8(bits)), largestByte
	case short:
		x, largest = float64(int16(bits)), largestShort
	case long:
		x, largest = float64(int32(bits)), largestLong
	case float:
		x, largest = float64(math.Float32frombits(uint32(bits))), largestFloat
	default:
		x, largest = math.Float64frombits(bits), largestDouble
	}
	if x > largest {
		return math.NaN()
	}
	if kind == float {
		// Widening moves a value, so it comes after the test of the range.
		return number.Widen(float32(x))
	}
	return x
}

// describe gives a column of numbers the texts that Stata shows for it, if they are labels or dates. It takes the
// numbers away where they would mislead: for days, and for the codes of labels of which some are numbers.
func (f *file) describe(v variable, c *commonv1.Column) {
	show, keep := dates(v.format)
	if labels := f.labels[v.labels]; v.labels != "" && len(labels) > 0 {
		show, keep = labelled(labels, c.GetNumbers())
	}
	if show == nil {
		return
	}
	c.Texts = make([]string, len(c.Numbers))
	for row, x := range c.Numbers {
		if !math.IsNaN(x) {
			c.Texts[row] = show(x)
		}
	}
	if !keep {
		c.Numbers = nil
	}
}

// labelled returns what writes some values by their labels, and whether their codes can serve as numbers. Where
// two codes share a label, it adds the code, so that they stay two.
func labelled(labels map[float64]string, values []float64) (show func(float64) string, areNumbers bool) {
	// Find the labels that are in use, and count the codes that have each.
	shown := map[float64]string{}
	codes := map[string]int{}
	areNumbers = true
	for _, x := range values {
		if _, known := shown[x]; known || labels[x] == "" {
			continue
		}
		label := labels[x]
		shown[x] = label
		if _, isNumber := number.Parse(label); isNumber {
			areNumbers = false
		} else {
			codes[label]++
		}
	}
	for x, label := range shown {
		if codes[label] > 1 {
			shown[x] = fmt.Sprintf("%s (%.0f)", label, x)
		}
	}
	show = func(x float64) string { return cmp.Or(shown[x], strconv.FormatFloat(x, 'f', -1, 64)) }
	return show, areNumbers
}

// dates returns what writes the values of a display format, which count from 1960, or nil if it is not one of dates
// or zero-padded numbers. Months and quarters are one apart, so they can also serve as numbers.
func dates(format string) (show func(float64) string, areNumbers bool) {
	kind := strings.TrimLeft(format, "%-")
	switch {
	case strings.HasPrefix(kind, "td"), strings.HasPrefix(kind, "d"):
		return showDay, false
	case strings.HasPrefix(kind, "tc"), strings.HasPrefix(kind, "tC"):
		return showTime, false
	case strings.HasPrefix(kind, "tm"):
		return showMonth, true
	case strings.HasPrefix(kind, "tq"):
		return showQuarter, true
	case strings.HasPrefix(kind, "0") && strings.HasSuffix(kind, ".0f"):
		digits, _ := strconv.Atoi(strings.TrimSuffix(kind, ".0f"))
		return func(x float64) string { return number.Padded(x, digits) }, true
	}
	return nil, true
}

// epoch is the time from which Stata counts.
var epoch = time.Date(1960, time.January, 1, 0, 0, 0, 0, time.UTC)

func showDay(days float64) string { return epoch.AddDate(0, 0, whole(days)).Format(time.DateOnly) }

func showTime(milliseconds float64) string {
	return number.Date(time.UnixMilli(epoch.UnixMilli() + int64(whole(milliseconds))))
}

func showMonth(months float64) string { return epoch.AddDate(0, whole(months), 0).Format("2006-01") }

func showQuarter(quarters float64) string {
	year := epoch.Year() + whole(quarters/4)
	// The last two bits are the remainder by 4, before 1960 too.
	quarter := whole(quarters)&3 + 1
	return fmt.Sprintf("%dq%d", year, quarter)
}

// whole rounds down, within a range that an int holds.
func whole(x float64) int {
	const largest = 1e15
	return int(math.Floor(max(-largest, min(x, largest))))
}
