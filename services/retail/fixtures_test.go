package retail_test

import (
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/calltest"
	"github.com/mergerlab/mergerlab/internal/server"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/retail/v1"
	"github.com/mergerlab/mergerlab/services/retail"
)

var local = server.NewLocal(retail.Register)

func call[Response proto.Message](t testing.TB, example string, sets ...string) Response {
	t.Helper()
	return calltest.Call[Response](t, local, example, sets...)
}

// send calls a method with a request that is already built.
func send[Response proto.Message](t testing.TB, method string, request proto.Message) Response {
	t.Helper()
	response, err := local.Call(t.Context(), "/mergerlab.retail.v1.RetailService/"+method, request)
	if err != nil {
		t.Fatal(err)
	}
	return response.(Response)
}

// file saves a text, and returns the override that makes it a request's field.
func file(t testing.TB, field, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "mine.txt")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return field + ".path=" + path
}

// The columns of the example's panel, and one that tests may add.
const (
	market = iota
	period
	firm
	stores
	sales
	population
	rent
	extra
)

// edited returns the override for the example's panel with each row as edit returns it, or without it if
// that is nil. A row comes with an empty cell for the column "extra".
func edited(t testing.TB, edit func(row []string, year int) []string) string {
	t.Helper()
	lines := strings.Fields(calltest.Example(t, "retail-panel.csv"))
	kept := []string{lines[0] + ",extra"}
	for _, line := range lines[1:] {
		row := strings.Split(line+",", ",")
		if row = edit(row, int(number(row[period]))); row != nil {
			kept = append(kept, strings.Join(row, ","))
		}
	}
	return file(t, "panel", strings.Join(kept, "\n"))
}

func number(cell string) float64 {
	x, _ := strconv.ParseFloat(cell, 64)
	return x
}

// find returns the one row with a regime, a name and a firm.
func find(t testing.TB, rows []*pb.Parameter, regime, name, firm string) *pb.Parameter {
	t.Helper()
	k := slices.IndexFunc(rows, func(p *pb.Parameter) bool {
		return p.GetRegime() == regime && p.GetName() == name && p.GetFirm() == firm
	})
	if k < 0 {
		t.Fatalf("there is no %s %s %s", regime, name, firm)
	}
	return rows[k]
}

// quick makes the example of all three stages cheap.
func quick(sets ...string) []string {
	return append([]string{"efficiency=", "fixed=", "costs.inequality_count=200", "costs.path_count=10"}, sets...)
}
