package api

import (
	"bytes"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/mergerlab/mergerlab/internal/calltest"
	"github.com/mergerlab/mergerlab/internal/render"
	"github.com/mergerlab/mergerlab/internal/scenario"
	"github.com/mergerlab/mergerlab/internal/tables"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
)

// forms holds the ways to save a table. Those of typed columns leave a file in the FCC's layout as it is.
var forms = map[string]func(testing.TB, grid) *commonv1.Table{
	"German Excel": func(_ testing.TB, g grid) *commonv1.Table {
		data := append([]byte("\uFEFFsep=;\r\n"), g.dressed(",", ".", " €").text(';', true)...)
		return &commonv1.Table{Data: data, DecimalMark: commonv1.DecimalMark_DECIMAL_MARK_COMMA}
	},
	"French Unicode text": func(t testing.TB, g grid) *commonv1.Table {
		return &commonv1.Table{Data: utf16(t, g.dressed(",", "\u00a0", "").untidy(".").text('\t', true))}
	},
	"percent, CR and gzip": func(t testing.TB, g grid) *commonv1.Table {
		data := bytes.ReplaceAll(g.dressed(".", ",", "%").untidy("NA").text(',', false), []byte("\n"), []byte("\r"))
		return &commonv1.Table{Data: gzipped(t, data), DecimalMark: commonv1.DecimalMark_DECIMAL_MARK_POINT}
	},
	"workbook": func(t testing.TB, g grid) *commonv1.Table {
		return &commonv1.Table{Data: g.untidy("").workbook(t), Sheet: "Data"}
	},
	"Parquet": func(t testing.TB, g grid) *commonv1.Table {
		if !g.hasHeader() {
			return &commonv1.Table{Data: g.text(',', false)}
		}
		return &commonv1.Table{Data: g.parquet(t)}
	},
	"Stata": func(_ testing.TB, g grid) *commonv1.Table {
		if !g.hasHeader() {
			return &commonv1.Table{Data: g.text(',', false)}
		}
		return &commonv1.Table{Data: g.stata()}
	},
}

// rewrite replaces each of a request's tables, and returns their number.
func rewrite(t testing.TB, s *scenario.Scenario, form func(testing.TB, grid) *commonv1.Table) (n int) {
	tables.Each(s.Request.ProtoReflect(), "", func(_ string, table *commonv1.Table) {
		data, err := table.GetData(), error(nil)
		if len(data) == 0 {
			data, err = render.Export(table)
		}
		must(t, err)
		saved := form(t, readGrid(t, &commonv1.Table{Data: data}))
		table.Columns, table.Data, table.Sheet, table.DecimalMark = saved.GetColumns(), saved.GetData(), saved.GetSheet(), saved.GetDecimalMark()
		n++
	})
	return n
}

// With -short, each example takes one form, in turn, as the longest always does.
func TestEveryTableGivesTheSameResultInEveryForm(t *testing.T) {
	names := slices.Sorted(maps.Keys(forms))
	for k, example := range scenario.Examples() {
		t.Run(example.Name, func(t *testing.T) {
			long := example.Name == "radio-estimation"
			if long {
				calltest.Long(t)
			}
			var clean fields
			for j, name := range names {
				if (long || testing.Short()) && j != k%len(names) {
					continue
				}
				s := load(t, example.Name)
				if rewrite(t, s, forms[name]) == 0 {
					return
				} else if clean == nil {
					clean = lowered(call(t, load(t, example.Name))).(fields)
				}
				// A fitted demand spells its columns as the table does, and holds the file of its agents.
				if d := differ(lowered(call(t, s)), clean, 0, among("agents")); d != "" {
					t.Errorf("as %s, the result%s", name, d)
				}
			}
		})
	}
}

func lowered(v any) any {
	return mapTexts(v, strings.ToLower)
}

// mapTexts changes every text within a value.
func mapTexts(v any, change func(string) string) any {
	switch v := v.(type) {
	case string:
		return change(v)
	case []any:
		for k := range v {
			v[k] = mapTexts(v[k], change)
		}
	case fields:
		for name := range v {
			v[name] = mapTexts(v[name], change)
		}
	}
	return v
}
