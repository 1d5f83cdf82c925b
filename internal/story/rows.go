package story

import "slices"

// Group sorts rows by a name. The names come in the order in which they first appear.
func Group[Row any](rows []Row, nameOf func(Row) string) (names []string, members map[string][]Row) {
	members = map[string][]Row{}
	for _, row := range rows {
		name := nameOf(row)
		if members[name] == nil {
			names = append(names, name)
		}
		members[name] = append(members[name], row)
	}
	return names, members
}

// Where returns the rows that pass a test.
func Where[Row any](rows []Row, passes func(Row) bool) []Row {
	return slices.DeleteFunc(slices.Clone(rows), func(row Row) bool { return !passes(row) })
}
