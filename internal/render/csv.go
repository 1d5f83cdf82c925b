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

// CSVPaths returns the files that [CSV] writes for a type of response.
func CSVPaths(dir string, response protoreflect.MessageDescriptor) []string {
	var paths []string
	for _, table := range fieldsOf(response) {
		paths = append(paths, filepath.Join(dir, string(table.Name())+".csv"))
	}
	return paths
}

// CSV writes each table to a file in dir, which must exist. An empty table gets its header, so that
// no file of an earlier run is left behind.
func CSV(dir string, response proto.Message) error {
	m := response.ProtoReflect()
	tables := fieldsOf(m.Descriptor())
	for k, path := range CSVPaths(dir, m.Descriptor()) {
		if err := writeCSV(path, fieldsOf(tables[k].Message()), m.Get(tables[k]).List()); err != nil {
			return err
		}
	}
	return nil
}

func writeCSV(path string, columns []protoreflect.FieldDescriptor, rows protoreflect.List) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	out, record := csv.NewWriter(file), make([]string, len(columns))
	for k, column := range columns {
		record[k] = string(column.Name())
	}
	err = out.Write(record)
	for r := 0; err == nil && r < rows.Len(); r++ {
		for k, column := range columns {
			record[k] = csvCell(rows.Get(r).Message(), column)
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
