package number

import (
	"math"
	"strconv"
	"testing"

	"golang.org/x/text/language"
	"golang.org/x/text/message"
)

func TestWrittenNumbersHaveTheirValues(t *testing.T) {
	for s, want := range map[string]float64{
		"1,234.5": 1234.5, "1.234,5": 1234.5, "1 234,5": 1234.5, "1'234.5": 1234.5, "12,34,567": 1234567, "1,234,567": 1234567, "1.234.567": 1234567,
		"0,123": 0.123, "1234,567": 1234.567, ",5": 0.5, "5.": 5, "−3": -3, "(1,234.5)": -1234.5, "($5)": -5, "$(5)": -5, "-$5": -5, "$-5": -5,
		"US$ 5": 5, "5 EUR": 5, "£.5": 0.5, "7.3%": 0.073, "7,3 %": 0.073, "1,5E+03": 1500, "１２．５": 12.5,
	} {
		if w, ok := Parse(s); !ok || w.Ambiguous() || w.Value(w.Marks) != want {
			t.Errorf("%s: %+v, %v", s, w, ok)
		}
	}
	for _, s := range []string{"", "1,23,4", "1.2.3", "1 2", "12 kg", "5 M€", "$5m", "5¢", "5‰", "$5%", "--5", "(-5)", "5-", "1e", "1e5e5", "2009-01", "1/2", "5 eur", "1,2.5", "x²"} {
		if w, ok := Parse(s); ok {
			t.Errorf("%s is read as %+v", s, w)
		}
	}
	if w, _ := Parse("-1,234"); !w.Ambiguous() || w.Value(Point) != -1234 || w.Value(Comma) != -1.234 {
		t.Errorf("%+v", w)
	}
}

// FuzzParse checks against strconv, and against the way that five locales write a number.
func FuzzParse(f *testing.F) {
	f.Add("1,234.5", int64(-123456789))
	f.Add("1.5e-7", int64(1000))
	marks := map[string]Mark{"en": Point, "de": Comma, "fr": Comma, "de-CH": Point, "en-IN": Point}
	f.Fuzz(func(t *testing.T, s string, cents int64) {
		w, ok := Parse(s)
		if want, err := strconv.ParseFloat(s, 64); ok && (math.IsNaN(w.Value(w.Marks)) || err == nil && w.Value(Point) != want) {
			t.Errorf("%q is %g", s, w.Value(Point))
		}
		x := float64(cents%1e14) / 100
		for locale, mark := range marks {
			written := message.NewPrinter(language.MustParse(locale)).Sprintf("%.2f", x)
			if w, ok := Parse(written); !ok || w.Marks != mark || w.Value(mark) != x {
				t.Errorf("%q is %+v", written, w)
			}
		}
	})
}
