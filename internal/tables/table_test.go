package tables

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/mergerlab/mergerlab/internal/fault"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
)

// contents reads the columns name and price of a table.
func contents(message *commonv1.Table) (string, error) {
	var faults fault.List
	table, err := Read("products", message, &faults)
	if err != nil {
		return "", err
	}
	name, price := table.Role("columns.name", "", "name", true), table.Role("columns.price", "", "price", true)
	var cells []string
	for row := 0; faults.Err() == nil && row < table.Rows(); row++ {
		cells = append(cells, fmt.Sprintf("%s=%g", name.ID(row), price.Number(row)))
	}
	return strings.Join(cells, "|"), faults.Err()
}

func file(data string) *commonv1.Table { return &commonv1.Table{Data: []byte(data)} }

func TestCSVIsReadAsPeopleSaveIt(t *testing.T) {
	const clean = "name,price\n\"Café, Inc\",1.5\n007,2e3\n"
	utf16, err := unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().String(clean)
	if err != nil {
		t.Fatal(err)
	}
	for form, data := range map[string]string{
		"clean":           clean,
		"byte-order mark": "\uFEFF" + clean,
		"UTF-16":          utf16,
		"Windows-1252":    strings.ReplaceAll(clean, "é", "\xe9"),
		"CRLF":            strings.ReplaceAll(clean, "\n", "\r\n"),
		"CR":              strings.ReplaceAll(clean, "\n", "\r"),
		"semicolons":      "name;price\nCafé, Inc;1.5\n007;2e3",
		"tabs":            "name\tx\tprice\nCafé, Inc\t\t1.5\n007\t\t2e3",
		"sep line":        "sep=;\nname;price;a,b,c,d\nCafé, Inc;1.5;\n007;2e3;",
		"headers":         " Name , PRICE\n \"Café, Inc\", 1.5 \n007 ,2000",
		"blanks":          "\nname,price,,\n\n\"Café, Inc\",1.5,,\n,,,\n007,2e3\n\n",
		"index":           "\"\",\"name\",\"price\"\n\"1\",\"Café, Inc\",1.5\n\"2\",\"007\",2e3\n",
	} {
		if got, err := contents(file(data)); err != nil || got != "Café, Inc=1.5|007=2000" {
			t.Errorf("%s: %q, %v", form, got, err)
		}
	}
}

func TestUnreadableTablesNameTheCause(t *testing.T) {
	numbers := func(name string, x ...float64) *commonv1.Column { return &commonv1.Column{Name: name, Numbers: x} }
	for want, table := range map[string]*commonv1.Table{
		"is empty":                      {},
		"is blank":                      file(" \n\n"),
		"no rows":                       file("name,price\n"),
		"not a text file":               file("PK\x03\x04\x00\x00"),
		"not valid CSV":                 file("name,price\n\"a,1\n"),
		"row 1 (line 3) has 3 cells":    file("name,price\n\na,1,5\n"),
		"row 2 (line 3) has 1 cells":    file("name,price\na,1\nb\n"),
		`"1,5" is not a number`:         file("name;price\na;1,5\n"),
		`"0x10" is not a number`:        file("name,price\na,0x10\n"),
		"out of range":                  file("name,price\na,1e999\n"),
		`2 columns are named "price"`:   file("name,price,price\na,1,2\n"),
		`did you mean "prices"?`:        file("name,prices\na,1\n"),
		"columns or data, not both":     {Data: []byte("a"), Columns: []*commonv1.Column{numbers("a", 1)}},
		"but the first column has 1":    {Columns: []*commonv1.Column{numbers("name", 1), numbers("price", 1, 2)}},
		"numbers or texts, not both":    {Columns: []*commonv1.Column{{Name: "name", Numbers: []float64{1}, Texts: []string{"a"}}}},
		`row 1, column "price": 1e+200`: {Columns: []*commonv1.Column{numbers("name", 1), numbers("price", 1e200)}},
	} {
		if _, err := contents(table); status.Code(err) != codes.InvalidArgument || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestATablePastTheLimitIsRefusedWithItsSize(t *testing.T) {
	for want, table := range map[string]*commonv1.Table{
		"1000001 rows":  {Columns: []*commonv1.Column{{Name: "name", Numbers: make([]float64, maxRows+1)}}},
		"10001 columns": file(strings.Join(slices.Repeat([]string{"a"}, maxColumns+1), ",")),
	} {
		if _, err := contents(table); status.Code(err) != codes.ResourceExhausted || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
