package tables

import (
	"math"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf8"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/mergerlab/mergerlab/internal/calltest"
	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/limit"
	"github.com/mergerlab/mergerlab/internal/result"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
)

// The expected values in this file are those that testdata/write.py gave to each writer.

func TestOtherProgramsFilesHoldTheSameTable(t *testing.T) {
	const want = "Café, Inc,BMK,9.18,0.3,1,1,1996-07-01|007,WAZ,1.234,NaN,120,120,1959-12-31|=A,BMK,-2000,4,70000,70000,2024-02-29"
	names := []string{"name", "firm", "#price", "#cost", "count", "#count", "day"}
	for _, name := range strings.Fields(`pandas-117.dta pandas-118.dta pandas-119.dta pandas-big-endian.dta readstat-113.dta readstat-118.dta
		snappy.parquet zstd.parquet gzip.parquet brotli.parquet lz4.parquet groups.parquet xlsxwriter.xlsx`) {
		got, err := contents(t, file(sample(t, name)), names...)
		if got = strings.TrimSuffix(got, "|ASSUMED_ENCODING"); err != nil || got != want {
			t.Errorf("%s: %q, %v", name, got, err)
		}
	}
	expect(t, "Latin-1", file(sample(t, "pandas-114.dta")), want+"|ASSUMED_ENCODING", names...)
	expect(t, "gzip", &commonv1.Table{Data: []byte(gzipped(sample(t, "pandas-114.dta"))), Encoding: "latin1"}, want, names...)
}

func TestTypesAndFormatsKeepTheirMeaning(t *testing.T) {
	expect(t, "Stata", file(sample(t, "coded.dta")), "1990,1996-07,438|2000,1959-12,-1|NaN,2024-02,769", "#year", "month", "#month")
	expect(t, "Parquet", file(sample(t, "kinds.parquet")),
		"9007199254740993,4000000000,-12.34,true,1996-07-01|9007199254740992,1,0.1,false,1959-12-31|,2,NaN,false,2024-02-29|NESTED_COLUMN",
		"?id", "#unsigned", "#money", "!flag", "day")
	expect(t, "a formula", &commonv1.Table{Data: []byte(sample(t, "xlsxwriter.xlsx")), Sheet: "Formulas"}, "NaN,8|UNCALCULATED_CELLS", "#cost", "#price")
	for _, sheet := range []string{"formats", "2"} {
		expect(t, "Excel", &commonv1.Table{Data: []byte(sample(t, "formats.xlsx")), Sheet: sheet},
			"00501,0.052,1234.567,1234.5,NaN,A,true|10001,0.5,1.234,1.234,3,,false|UNCALCULATED_CELLS|MERGED_CELLS",
			"zip", "#share", "#money", "#typed", "#total", "?owner", "!flag")
	}
}

func TestFilesThatCannotBeReadNameTheCause(t *testing.T) {
	half := func(name string) *commonv1.Table { return file(sample(t, name)[:len(sample(t, name))/2]) }
	refuse(t, codes.InvalidArgument, map[string]*commonv1.Table{
		`has the sheets "Notes" and "Formats"; set products.sheet`: file(sample(t, "formats.xlsx")),
		`did you mean "Formats"?`:                                  {Data: []byte(sample(t, "formats.xlsx")), Sheet: "Format"},
		"like a workbook, but is damaged":                          half("formats.xlsx"),
		"like a Parquet file, but is damaged":                      half("zstd.parquet"),
		"like a Stata file, but is damaged":                        half("pandas-118.dta"),
		"in Stata's format 120":                                    file(strings.Replace(sample(t, "pandas-118.dta"), "118", "120", 1)),
	})
}

func TestEveryFormatIsHeldToTheLimits(t *testing.T) {
	files := map[string]*commonv1.Table{"text": file(gzipped("a,b,c,d\n1,2,3,4\n1,2,3,4\n1,2,3,4\n"))}
	for _, name := range []string{"pandas-118.dta", "zstd.parquet", "xlsxwriter.xlsx"} {
		files[name] = file(sample(t, name))
	}
	for l, value := range map[*limit.Limit]string{limit.Rows: "2", limit.Columns: "3", limit.Cells: "11", limit.Unpacked: "10"} {
		t.Run(l.Flag(), func(t *testing.T) {
			calltest.Limit(t, l, value)
			for name, table := range files {
				if _, err := contents(t, table); status.Code(err) != codes.ResourceExhausted || !strings.Contains(err.Error(), l.Flag()) {
					t.Errorf("%s: %v", name, err)
				}
			}
		})
	}
}

// FuzzRead holds that any bytes give a refusal or a table, whose cells are finite numbers or faults.
func FuzzRead(f *testing.F) {
	names, _ := filepath.Glob("testdata/*.[dpx][tal]*")
	for _, name := range names {
		f.Add([]byte(sample(f, filepath.Base(name))), uint8(0))
	}
	for k, data := range []string{"Title\n\nname;price\na;1.234,5 €\n\"b\"\"\";(7%)\n", "sep=|\r\n,a|b\r1|2", "\xff\xfea\x00\t\x00b\x00\n\x001\x00", gzipped("a,b\n1,2")} {
		f.Add([]byte(data), uint8(k))
	}
	f.Fuzz(func(t *testing.T, data []byte, options uint8) {
		calltest.Limit(t, limit.Unpacked, "4MiB")
		message := &commonv1.Table{Data: data, DecimalMark: commonv1.DecimalMark(options % 3), HeaderRow: int32(options / 64), Sheet: []string{"", "2"}[options/8%2]}
		var (
			faults   fault.List
			warnings result.Warnings
		)
		table, err := Read(t.Context(), "products", message, &faults, &warnings)
		if code := status.Code(err); code != codes.OK && code != codes.InvalidArgument && code != codes.ResourceExhausted {
			t.Fatal(err)
		} else if err != nil {
			return
		}
		for _, c := range table.Match("*") {
			for row := range min(table.Rows(), 100) {
				x, present := c.OptionalNumber(row)
				if c.Flag(row); math.IsInf(x, 0) || present && math.IsNaN(x) && faults.Err() == nil || !utf8.ValidString(c.Name+c.OptionalID(row)) {
					t.Fatalf("%s of %q is %g, named %q", table.Place(row), c.Name, x, c.OptionalID(row))
				}
			}
		}
	})
}
