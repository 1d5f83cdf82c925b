package parquet

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	pq "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/limit"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
)

// errTooManyRows stops the reading of a column that has more rows than its file.
var errTooManyRows = errors.New("too many rows")

// decoder reads a file a column at a time.
type decoder struct {
	field string
	data  []byte
	file  *pq.File
	// leaves describes the columns that hold values, in the order of their indices.
	leaves []format.SchemaElement
	rows   int
	// unpacked counts the bytes of the values so far.
	unpacked int
}

// decode returns a file's columns. A column of lists or structures gets only its name.
func decode(field string, data []byte) (*commonv1.Table, error) {
	file, err := open(data)
	if err != nil {
		if isEncrypted(data) {
			return nil, fault.Invalid(field, "the file is an encrypted Parquet file; save it without encryption")
		}
		return nil, err
	}
	d := &decoder{field: field, data: data, file: file, rows: int(file.NumRows())}
	if err := limit.CheckTable(field, d.rows, len(file.Root().Columns())); err != nil {
		return nil, err
	}
	for _, element := range file.Metadata().Schema[1:] { // The first element is the root.
		if element.Type.Valid && element.NumChildren.V == 0 {
			d.leaves = append(d.leaves, element)
		}
	}
	table := new(commonv1.Table)
	for _, source := range file.Root().Columns() {
		c := &commonv1.Column{Name: strings.ToValidUTF8(source.Name(), "\uFFFD")}
		table.Columns = append(table.Columns, c)
		if source.Leaf() && !source.Repeated() {
			if err := d.fill(c, source); err != nil {
				return nil, err
			}
		}
	}
	return table, nil
}

func open(data []byte) (*pq.File, error) {
	return pq.OpenFile(bytes.NewReader(data), int64(len(data)), pq.SkipPageIndex(true), pq.SkipBloomFilters(true))
}

// fill reads the values of a flat column.
func (d *decoder) fill(c *commonv1.Column, source *pq.Column) error {
	const (
		numberBytes = 8
		// From 2⁵³ on, a float64 cannot hold every whole number.
		firstInexact = 1 << 53
	)
	convert := converterOf(source.Type())
	// The library presents a FLOAT16 as two bytes of no meaning.
	if _, isHalf := d.leaves[source.Index()].LogicalType.Value.(*format.Float16Type); isHalf {
		convert = converter{number: halfPrecision}
	}

	rows := 0
	isExact := true
	add := func(v pq.Value) error {
		rows++
		if rows > d.rows {
			return errTooManyRows
		}
		if convert.number != nil {
			x := math.NaN()
			if !v.IsNull() {
				x = convert.number(v)
			}
			if math.Abs(x) >= firstInexact {
				isExact = false
			}
			c.Numbers = append(c.Numbers, x)
			d.unpacked += numberBytes
		}
		if convert.text != nil {
			s := ""
			if !v.IsNull() {
				s = convert.text(v)
			}
			c.Texts = append(c.Texts, s)
			d.unpacked += len(s)
		}
		if d.unpacked > limit.Unpacked.Max() {
			return limit.CheckUnpacked(d.field, d.unpacked)
		}
		return nil
	}
	err := d.each(source, add)
	if errors.Is(err, errTooManyRows) || err == nil && rows != d.rows {
		return fmt.Errorf("the column %q does not have the file's %d rows", c.GetName(), d.rows)
	}

	// Numbers need their digits as texts only if some number has lost any.
	if convert.number != nil && isExact {
		c.Texts = nil
	}
	return err
}

// each visits a column's values in order.
func (d *decoder) each(source *pq.Column, visit func(pq.Value) error) error {
	const batch = 1024
	values := make([]pq.Value, batch)
	for _, group := range d.file.Metadata().RowGroups {
		if group.NumRows == 0 {
			continue
		}
		chunk, err := d.unpack(d.leaves[source.Index()], group.Columns[source.Index()])
		if err != nil {
			return err
		}
		reader := pq.NewColumnChunkValueReader(chunk)
		done := false
		for !done {
			n, err := reader.ReadValues(values)
			done = errors.Is(err, io.EOF)
			if err != nil && !done {
				return err
			}
			for _, v := range values[:n] {
				if err := visit(v); err != nil {
					return err
				}
			}
		}
		if err := reader.Close(); err != nil {
			return err
		}
	}
	return nil
}
