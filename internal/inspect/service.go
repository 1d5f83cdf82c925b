// Package inspect answers the RPC that shows how a table is read.
package inspect

import (
	"context"

	"google.golang.org/grpc"

	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/number"
	"github.com/mergerlab/mergerlab/internal/optional"
	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/tables"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/tables/v1"
)

// DefaultFirstRows is the number of rows that a response shows unless its request says otherwise.
const DefaultFirstRows = 10

var (
	formats = map[tables.Format]pb.TableFormat{
		tables.TextFile:     pb.TableFormat_TABLE_FORMAT_TEXT,
		tables.WorkbookFile: pb.TableFormat_TABLE_FORMAT_WORKBOOK,
		tables.ParquetFile:  pb.TableFormat_TABLE_FORMAT_PARQUET,
		tables.StataFile:    pb.TableFormat_TABLE_FORMAT_STATA,
		tables.TypedColumns: pb.TableFormat_TABLE_FORMAT_COLUMNS,
	}
	types = map[tables.Kind]pb.ColumnType{
		tables.Numbers:  pb.ColumnType_COLUMN_TYPE_NUMBER,
		tables.Text:     pb.ColumnType_COLUMN_TYPE_TEXT,
		tables.Mixed:    pb.ColumnType_COLUMN_TYPE_MIXED,
		tables.Labelled: pb.ColumnType_COLUMN_TYPE_LABELLED,
		tables.Empty:    pb.ColumnType_COLUMN_TYPE_EMPTY,
	}
	marks = map[number.Mark]commonv1.DecimalMark{
		number.Point: commonv1.DecimalMark_DECIMAL_MARK_POINT,
		number.Comma: commonv1.DecimalMark_DECIMAL_MARK_COMMA,
	}
	reasons = map[tables.Reason]pb.LeftOutReason{
		tables.IsNote:  pb.LeftOutReason_LEFT_OUT_REASON_NOTE,
		tables.IsTotal: pb.LeftOutReason_LEFT_OUT_REASON_TOTAL,
	}
)

type service struct {
	pb.UnimplementedTableServiceServer
}

// Register adds the service to a server.
func Register(server grpc.ServiceRegistrar) { pb.RegisterTableServiceServer(server, service{}) }

func (service) InspectTable(ctx context.Context, r *pb.InspectTableRequest) (*pb.InspectTableResponse, error) {
	in := intake.New(ctx)
	table, err := in.ReadTable("table", r.GetTable())
	if err != nil {
		return nil, err
	}
	table.NoteHeader()
	response := describeForm(table)
	for _, c := range table.Columns() {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		response.Columns = append(response.Columns, describeColumn(c))
	}
	wantedRows := int(optional.Or(r.FirstRowCount, DefaultFirstRows))
	for row := range min(table.Rows(), wantedRows) {
		shown := &pb.InspectedRow{Row: result.Count(table.RowNumber(row))}
		for _, c := range table.Columns() {
			shown.Cells = append(shown.Cells, c.Show(row))
		}
		response.FirstRows = append(response.FirstRows, shown)
	}
	response.Warnings = in.Warnings.List()
	return response, nil
}

// describeForm returns a response with the table's form and the rows that were left out.
func describeForm(table *tables.Table) *pb.InspectTableResponse {
	form := table.Form()
	omitted, counts := table.Omissions()
	response := &pb.InspectTableResponse{
		Format:        formats[form.Format],
		Gzipped:       form.Gzipped,
		Encoding:      form.Encoding,
		Separator:     form.Separator,
		Sheet:         form.Sheet,
		HeaderRow:     result.Count(form.HeaderLine),
		RowCount:      result.Count(table.Rows()),
		NoteCount:     result.Count(counts[tables.IsNote]),
		TotalCount:    result.Count(counts[tables.IsTotal]),
		FilteredCount: result.Count(counts[tables.FailsWhere]),
	}
	for _, o := range omitted {
		response.LeftOutRows = append(response.LeftOutRows, &pb.LeftOutRow{
			Row:    result.Count(o.Row),
			Line:   result.Count(o.Line),
			Reason: reasons[o.Reason],
			Text:   o.Text,
		})
	}
	return response
}

func describeColumn(c *tables.Column) *pb.InspectedColumn {
	p := c.Profile()
	return &pb.InspectedColumn{
		Name:         c.Name,
		Type:         types[p.Kind],
		Unit:         p.Unit,
		DecimalMark:  marks[p.Mark],
		MissingCount: result.Count(p.Missing),
		Problem:      p.Problem,
	}
}
