package region

import (
	"context"
	"errors"

	"github.com/mergerlab/mergerlab/internal/budget"
	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/tables"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/auction/v1"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
	"github.com/mergerlab/mergerlab/services/auction/fcc"
	"github.com/mergerlab/mergerlab/services/auction/internal/cell"
	"github.com/mergerlab/mergerlab/services/auction/repack"
)

const domainsField = "constraints.domains"

var (
	noDomain = result.Warning("NO_DOMAIN",
		"These stations have no domain and were left out: %s.")
	noFocalDomain = result.Warning("NO_DOMAIN_IN_FOCAL_MARKET",
		"These stations of the focal market have no domain and were left out: %s.")
)

// WithoutDomain says what becomes of a station that the domains do not list. By default that is a fault.
type WithoutDomain struct {
	// Skip leaves the station out, with a warning.
	Skip bool
	// FocalMarket names the market, if any, whose skipped stations get a warning of their own.
	FocalMarket string
}

// ReadConstraints joins the stations to their domains and their interference. The region has no focal market.
func (r Roster) ReadConstraints(
	ctx context.Context, in *intake.Intake, constraints *pb.Constraints, without WithoutDomain,
) (*Region, error) {
	band := readBand(in, constraints)
	domains, err := readDomains(in, constraints.GetDomains())
	if err != nil {
		return nil, err
	}
	roster := r.withDomains(in, domains, fileName(constraints.GetDomains(), domainsField), without)
	if err := in.Faults.Err(); err != nil {
		return nil, err
	}

	channels := make([]repack.Channels, len(roster.Stations))
	for k, s := range roster.Stations {
		channels[k] = domains[s.ID] & band
	}
	builder := repack.NewBuilder(channels)
	form, err := roster.readInterference(ctx, in, constraints, band, builder)
	if errors.Is(err, fcc.ErrTooManyPairs) {
		return nil, fault.TooLarge("the interference, so far,", builder.Pairs(), fcc.MaxPairs, "pairs of stations",
			"send one region at a time")
	}
	if err != nil {
		return nil, err
	}
	if err := budget.Add(ctx, graphBytes(len(roster.Stations), builder.Pairs())); err != nil {
		return nil, err
	}
	return &Region{Roster: roster, Graph: builder.Graph(), InterferenceForm: form}, nil
}

// withDomains returns the roster of the stations that have a domain. The name of the domains' file is for messages.
func (r Roster) withDomains(in *intake.Intake, domains map[string]repack.Channels, file string, without WithoutDomain) Roster {
	focal := text.ID(without.FocalMarket)
	var kept []int
	for k, s := range r.Stations {
		_, hasDomain := domains[s.ID]
		switch {
		case hasDomain:
			kept = append(kept, k)
		case !without.Skip:
			r.ids.Reject(s.Row, "station %s has no domain in %s; add one, or leave the station out", text.Quote(s.ID), file)
		case focal != "" && s.Market == focal:
			in.Warnings.Note(noFocalDomain, text.Quote(s.ID))
		default:
			in.Warnings.Note(noDomain, text.Quote(s.ID))
		}
	}
	if without.Skip && len(kept) == 0 {
		in.Faults.Add("stations", "no station is left that has a domain; check that the files use the same ids")
	}
	return r.subset(kept)
}

// readBand returns the channels that are left to television.
func readBand(in *intake.Intake, constraints *pb.Constraints) repack.Channels {
	low, high := 1, repack.MaxChannel
	if constraints.ClearingTargetMhz != nil {
		target := constraints.GetClearingTargetMhz()
		highest, known := fcc.HighestChannel(int(target))
		if !known {
			in.Faults.Add("constraints.clearing_target_mhz", "it is %d; it must be 126, 114, 108 or 84, or else set max_channel", target)
			return 0
		}
		if constraints.MaxChannel != nil {
			in.Faults.Add("constraints.max_channel", "give either this or clearing_target_mhz, not both")
		}
		low, high = fcc.FirstUHFChannel, highest
	}
	if constraints.MinChannel != nil {
		low = int(constraints.GetMinChannel())
	}
	if constraints.MaxChannel != nil {
		high = int(constraints.GetMaxChannel())
	}
	if low > high {
		in.Faults.Add("constraints.min_channel", "it is %d, above the highest channel, %d", low, high)
	}
	return fcc.Band(low, high)
}

// readDomains returns each station's channels by its id, from a file in the FCC's layout or from an ordinary table.
func readDomains(in *intake.Intake, table *commonv1.Table) (map[string]repack.Channels, error) {
	data, err := openFCCFile(in, domainsField, table)
	if err != nil {
		return nil, err
	}
	if data != nil {
		domains, err := fcc.ReadDomains(data)
		return domains, lineFault(domainsField, table, err)
	}

	domains := map[string]repack.Channels{}
	err = cell.EachRow(in, domainsField, table, []string{"station", "channel"}, func(row int, columns []*tables.Column) {
		ids, channels := columns[0], columns[1]
		id := ids.ID(row)
		domains[id] |= 1 << cell.Channel(channels, row)
	})
	return domains, err
}

// openFCCFile returns the text of a file in the FCC's layout. It returns nil for a table with a header or typed columns.
func openFCCFile(in *intake.Intake, field string, table *commonv1.Table) ([]byte, error) {
	data, err := in.ReadLines(field, table)
	if err != nil {
		return nil, err
	}
	if data == nil || fcc.HasHeader(data) {
		return nil, nil
	}
	if table.GetWhere() != "" {
		return nil, fault.Invalid(field+".where", "a file in the FCC's layout has no named columns to test; "+
			"only the stations in the table stations take part, so put the where on that table")
	}
	return data, nil
}

// lineFault names the field and the file in the fault of a line. It returns any other error, and nil, as they are.
func lineFault(field string, table *commonv1.Table, err error) error {
	if bad, onLine := errors.AsType[*fcc.LineError](err); onLine {
		return fault.Invalid(field, "line %d of %s: %s", bad.Line, fileName(table, "the file"), bad.Cause)
	}
	return err
}

// fileName returns what a message calls a table: the name of its file, if the request gives that.
func fileName(table *commonv1.Table, otherwise string) string {
	if table.GetFilename() == "" {
		return otherwise
	}
	return text.Quote(table.GetFilename())
}
