package main

import (
	"context"
	"errors"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/mergerlab/mergerlab/internal/inspect"
	"github.com/mergerlab/mergerlab/internal/limit"
	"github.com/mergerlab/mergerlab/internal/render"
	"github.com/mergerlab/mergerlab/internal/server"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
	tablesv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/tables/v1"
)

// decimalMark is a flag that sets a table's decimal mark.
type decimalMark struct{ table *commonv1.Table }

func (decimalMark) String() string { return "" }
func (decimalMark) Type() string   { return "string" }

func (m decimalMark) Set(value string) error {
	switch strings.ToLower(value) {
	case "point":
		m.table.DecimalMark = commonv1.DecimalMark_DECIMAL_MARK_POINT
	case "comma":
		m.table.DecimalMark = commonv1.DecimalMark_DECIMAL_MARK_COMMA
	default:
		return errors.New("it must be point or comma")
	}
	return nil
}

// addTableFlags adds a flag for each of a table's options.
func addTableFlags(set *pflag.FlagSet, table *commonv1.Table) {
	set.StringVar(&table.Sheet, "sheet", "", "read the workbook's sheet with this `NAME` or position")
	set.Var(decimalMark{table}, "decimal-mark", "take this `MARK` to come before a fraction: point or comma")
	set.StringVar(&table.Encoding, "encoding", "", "read the text in this `ENCODING`, such as windows-1251")
	set.StringVar(&table.Separator, "separator", "", "take this `CHARACTER`, or tab, to part the cells")
	set.Int32Var(&table.HeaderRow, "header-row", 0, "take the header from this `LINE`")
	set.StringArrayVar(&table.Missing, "missing", nil,
		"take this `TEXT` for a missing value, in place of the usual marks; may be repeated")
	set.StringVar(&table.Where, "where", "", "keep only the rows for which this `CONDITION` is true")
	set.BoolVar(&table.KeepTotals, "keep-totals", false, "keep the rows that are totals")
	set.BoolVar(&table.KeepNotes, "keep-notes", false, "keep source lines and footnotes")
}

// inspection holds the flags of the command inspect.
type inspection struct {
	request *tablesv1.InspectTableRequest
	format  format
	target  remote
}

func inspectCommand() *cobra.Command {
	o := &inspection{
		request: &tablesv1.InspectTableRequest{Table: new(commonv1.Table), FirstRowCount: new(int32)},
	}
	command := &cobra.Command{
		Use:   "inspect FILE",
		Short: "Show how a table is read",
		Long: "Show how a table is read: its form, its header, its columns and their types, " +
			"the rows that are left out, and its first rows.\n\n" +
			"The flags are the options that a scenario gives beside a table's path.",
		Example: "  mergerlab inspect shares.xlsx\n  mergerlab inspect cars.dta --where 'year >= 1990' --rows 3",
		Args:    cobra.ExactArgs(1),
		RunE:    o.run,
	}
	flags := command.Flags()
	addTableFlags(flags, o.request.GetTable())
	flags.Int32Var(o.request.FirstRowCount, "rows", inspect.DefaultFirstRows, "show this `NUMBER` of first rows")
	addLimits(flags, limit.Request, limit.Unpacked, limit.Rows, limit.Columns, limit.Cells)
	o.format.addFlag(flags)
	o.target.addFlags(flags, "", "call the gRPC server at `ADDR` in place of reading here")
	return command
}

func (o *inspection) run(command *cobra.Command, args []string) error {
	table := o.request.GetTable()
	if err := attachFile(table, args[0]); err != nil {
		return err
	}
	var response *tablesv1.InspectTableResponse
	err := traced(command, func(ctx context.Context) (err error) {
		response, err = o.call(ctx)
		return err
	})
	if err != nil {
		return withFlagNames(o.target.explain(err, nil))
	}
	summarise := func() string { return nameFlags(render.Inspection(table.GetFilename(), response)) }
	if err := o.format.print(command.OutOrStdout(), response, summarise); err != nil {
		return failure(err)
	}
	return nil
}

// attachFile gives a table the contents of a file.
func attachFile(table *commonv1.Table, path string) error {
	data, err := new(input).readFile(path)
	switch {
	case err != nil:
		return badInput("%s", err)
	case len(data) == 0:
		return badInput("%s is empty", path)
	}
	table.Data = data
	table.Filename = strings.ToValidUTF8(filepath.Base(path), "\uFFFD")
	return nil
}

// call inspects the table in this process, or else on the server.
func (o *inspection) call(ctx context.Context) (*tablesv1.InspectTableResponse, error) {
	if o.target.address == "" {
		local := server.NewLocal(inspect.Register)
		response, err := local.Call(ctx, tablesv1.TableService_InspectTable_FullMethodName, o.request)
		if err != nil {
			return nil, err
		}
		return response.(*tablesv1.InspectTableResponse), nil
	}
	conn, err := o.target.dial()
	if err != nil {
		return nil, err
	}
	defer conn.Close()
	return tablesv1.NewTableServiceClient(conn).InspectTable(ctx, o.request)
}

// tableOption matches the name that an error gives to one of the table's options.
var tableOption = regexp.MustCompile(
	`(^|\s)table\.(sheet|decimal_mark|encoding|separator|header_row|missing|where|keep_totals|keep_notes)\b`)

// nameFlags makes a message name the table's options as this command's flags.
func nameFlags(message string) string {
	asFlag := strings.NewReplacer("table.", "--", "_", "-")
	return tableOption.ReplaceAllStringFunc(message, asFlag.Replace)
}

// withFlagNames applies [nameFlags] to each line of an error.
func withFlagNames(err error) error {
	if exit, isExit := errors.AsType[*exitError](err); isExit {
		for k, line := range exit.lines {
			exit.lines[k] = nameFlags(line)
		}
	}
	return err
}
