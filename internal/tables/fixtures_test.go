package tables

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"os"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/result"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
)

// contents reads some columns of a table, as rows like a,1.5|b,2 and then the codes of its warnings. A name
// after # is read as numbers, one after ? as optional names, and one after ! as flags.
func contents(t testing.TB, message *commonv1.Table, names ...string) (string, error) {
	var (
		faults   fault.List
		warnings result.Warnings
		rows     []string
	)
	table, err := Read(t.Context(), "products", message, &faults, &warnings)
	if err != nil {
		return "", err
	}
	for row := 0; faults.Err() == nil && row < table.Rows(); row++ {
		var cells []string
		for _, name := range names {
			switch c := table.Role("columns", "", strings.TrimLeft(name, "#?!"), true); {
			case c == nil:
			case name[0] == '#':
				x, _ := c.OptionalNumber(row)
				cells = append(cells, fmt.Sprintf("%.15g", x))
			case name[0] == '?':
				cells = append(cells, c.OptionalID(row))
			case name[0] == '!':
				cells = append(cells, fmt.Sprint(c.Flag(row)))
			default:
				cells = append(cells, c.ID(row))
			}
		}
		rows = append(rows, strings.Join(cells, ","))
	}
	for _, w := range warnings.List() {
		rows = append(rows, w.GetCode())
	}
	return strings.Join(rows, "|"), faults.Err()
}

func expect(t *testing.T, what string, message *commonv1.Table, want string, names ...string) {
	t.Helper()
	if got, err := contents(t, message, names...); err != nil || got != want {
		t.Errorf("%s: got %q and %v, want %q", what, got, err, want)
	}
}

// refuse takes the tables by a part of the message that each must get.
func refuse(t *testing.T, code codes.Code, tables map[string]*commonv1.Table) {
	t.Helper()
	for want, table := range tables {
		if _, err := contents(t, table, "name", "#price"); status.Code(err) != code || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func file(data string) *commonv1.Table { return &commonv1.Table{Data: []byte(data)} }

// sample returns one of the files that testdata/write.py makes.
func sample(t testing.TB, name string) string {
	t.Helper()
	data, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func gzipped(data string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = w.Write([]byte(data)) // A buffer takes everything.
	_ = w.Close()
	return out.String()
}
