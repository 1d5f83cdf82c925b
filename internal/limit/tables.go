package limit

// CheckTable applies the limits on rows, columns and cells to the table in a field.
func CheckTable(field string, rows, columns int) error {
	what := "the table " + field
	if err := Columns.Check(what, columns, "columns", "leave out those that are not used"); err != nil {
		return err
	}
	if err := Rows.Check(what, rows, "rows", "send it in parts"); err != nil {
		return err
	}
	cells := Size(float64(rows) * float64(columns))
	return Cells.Check(what, cells, "cells", "leave out the columns that are not used")
}

// CheckUnpacked applies the limit on what the file in a field unpacks to.
func CheckUnpacked(field string, bytes int) error {
	return Unpacked.Check("the table "+field+", unpacked,", bytes, "bytes or more", "leave out the columns that are not used")
}
