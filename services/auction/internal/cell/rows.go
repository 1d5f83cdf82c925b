package cell

import (
	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/tables"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
)

// EachRow opens a table whose columns have fixed names, all of them required, and calls read for each row. The columns
// come in the order of the names. The error holds every fault of the request so far.
func EachRow(
	in *intake.Intake, field string, message *commonv1.Table, names []string, read func(row int, columns []*tables.Column),
) error {
	table, err := in.ReadTable(field, message)
	if err != nil {
		return err
	}
	var columns []*tables.Column
	for _, name := range names {
		columns = append(columns, table.Role(field, "", name, true))
	}
	if err := in.Faults.Err(); err != nil {
		return err
	}
	for row := range table.Rows() {
		read(row, columns)
	}
	return in.Faults.Err()
}
