// Package intake is what every handler starts from as it reads a request.
package intake

import (
	"context"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/tables"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
)

// Intake gathers what is wrong with one request, and what its response must warn of. It lasts as long as the
// call, whose context it keeps for reading tables. Each table that it has read holds pointers to Faults and
// Warnings, so an Intake must not be copied after it has read a table.
type Intake struct {
	Faults   fault.List
	Warnings result.Warnings
	ctx      context.Context
}

// New returns an empty Intake for a call.
func New(ctx context.Context) Intake { return Intake{ctx: ctx} }

// ReadTable opens the table in a field.
func (in *Intake) ReadTable(field string, table *commonv1.Table) (*tables.Table, error) {
	return tables.Read(in.ctx, field, table, &in.Faults, &in.Warnings)
}

// ReadTableAs opens the table in a field with a layout, as [tables.ReadAs] does.
func (in *Intake) ReadTableAs(field string, table *commonv1.Table, layout func(*tables.Table) tables.Layout) (*tables.Table, error) {
	return tables.ReadAs(in.ctx, field, table, layout, &in.Faults, &in.Warnings)
}

// ReadLines returns the text of the table in a field, as [tables.Lines] does.
func (in *Intake) ReadLines(field string, table *commonv1.Table) ([]byte, error) {
	return tables.Lines(in.ctx, field, table, &in.Warnings)
}
