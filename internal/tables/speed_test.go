package tables

import (
	"bytes"
	"cmp"
	"fmt"
	"strings"
	"testing"

	pq "github.com/parquet-go/parquet-go"
	"github.com/xuri/excelize/v2"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/result"
)

// saved returns a synthetic table of a name and five numbers, in several forms.
func saved(b *testing.B, rows int) map[string]string {
	type product struct {
		Name          string
		A, B, C, D, E float64
	}
	var (
		plain, columnar bytes.Buffer
		products        []product
	)
	book := excelize.NewFile()
	sheet, err := book.NewStreamWriter("Sheet1")
	err = cmp.Or(err, sheet.SetRow("A1", []any{"Name", "A", "B", "C", "D", "E"}))
	plain.WriteString("Name,A,B,C,D,E\n")
	for k := range rows {
		x := float64(k) + 0.25
		p := product{fmt.Sprint("product ", k), x, x + 1, x + 2, x + 3, x + 4}
		products, err = append(products, p), cmp.Or(err, sheet.SetRow(fmt.Sprint("A", k+2), []any{p.Name, p.A, p.B, p.C, p.D, p.E}))
		fmt.Fprintf(&plain, "%s,%.2f,%.2f,%.2f,%.2f,%.2f\n", p.Name, p.A, p.B, p.C, p.D, p.E)
	}
	var packed strings.Builder
	if err = cmp.Or(err, sheet.Flush(), book.Write(&packed), book.Close(), pq.Write(&columnar, products)); err != nil {
		b.Fatal(err)
	}
	return map[string]string{"csv": plain.String(), "commas": strings.NewReplacer(",", ";", ".", ",").Replace(plain.String()), "xlsx": packed.String(), "parquet": columnar.String()}
}

// BenchmarkRead opens a table and takes all its numbers.
func BenchmarkRead(b *testing.B) {
	for _, rows := range []int{20_000, 200_000} {
		files := saved(b, rows)
		for _, form := range []string{"csv", "commas", "xlsx", "parquet"} {
			b.Run(fmt.Sprint(form, "/", rows), func(b *testing.B) {
				message := file(files[form])
				for b.Loop() {
					var faults fault.List
					table, err := Read(b.Context(), "products", message, &faults, new(result.Warnings))
					if err != nil {
						b.Fatal(err)
					}
					for _, c := range table.Match("*")[1:] {
						for row := range rows {
							c.Number(row)
						}
					}
					if faults.Err() != nil {
						b.Fatal(faults.Err())
					}
				}
			})
		}
	}
}
