package render

import (
	"encoding/csv"
	"errors"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
)

// CSVPaths returns the files that [CSV] writes for responses of this one's type.
func CSVPaths(dir string, response proto.Message) []string {
	var paths []string
	for _, t := range tablesOf(response.ProtoReflect()) {
		paths = append(paths, t.path(dir))
	}
	return paths
}

func (t table) path(dir string) string { return filepath.Join(dir, t.name+".csv") }

// CSV writes each table to a file in dir, which must exist. An empty table gets its header, so that
// no file of an earlier run is left behind.
func CSV(dir string, response proto.Message) error {
	for _, t := range tablesOf(response.ProtoReflect()) {
		if err := writeCSV(t.path(dir), t.columns, t.rows); err != nil {
			return err
		}
	}
	return nil
}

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
		return strconv.FormatFloat(v, 'g', -1, 64)
	case string:
		// A spreadsheet would run such text as a formula. The apostrophe keeps it text.
		if _, err := strconv.Atoi(v); err != nil && strings.IndexAny(strings.TrimLeft(v, " "), "=+-@\t\r\n") == 0 {
			return "'" + v
		}
	}
	return value.String()
}
