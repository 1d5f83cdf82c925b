package render

import (
	"encoding/csv"
	"errors"
	"math"
	"os"
	"strconv"
	"strings"

	"google.golang.org/protobuf/reflect/protoreflect"
)

func writeCSV(path string, columns []protoreflect.FieldDescriptor, rows []protoreflect.Message) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	out, record := csv.NewWriter(file), make([]string, len(columns))
	for k, column := range columns {
		record[k] = string(column.Name())
	}
	err = out.Write(record)
	for r := 0; err == nil && r < len(rows); r++ {
		for k, column := range columns {
			record[k] = csvCell(rows[r], column)
		}
		err = out.Write(record)
	}
	out.Flush()
	return errors.Join(out.Error(), file.Close())
}

func csvCell(row protoreflect.Message, column protoreflect.FieldDescriptor) string {
	if absent(row, column) {
		return ""
	}
	value := row.Get(column)
	switch v := value.Interface().(type) {
	case float64:
		if size := math.Abs(v); 1 <= size && size < 1e15 { // Sums of money read better without an exponent.
			return strconv.FormatFloat(v, 'f', -1, 64)
		}
		return strconv.FormatFloat(v, 'g', -1, 64)
	case string:
		// A spreadsheet would run such text as a formula. The apostrophe keeps it text.
		if _, err := strconv.Atoi(v); err != nil && strings.IndexAny(strings.TrimLeft(v, " "), "=+-@\t\r\n") == 0 {
			return "'" + v
		}
	}
	return value.String()
}
