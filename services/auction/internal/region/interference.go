package region

import (
	"context"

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

const interferenceField = "constraints.interference"

var forms = map[pb.InterferenceForm]fcc.Form{
	pb.InterferenceForm_INTERFERENCE_FORM_BY_CHANNEL:   fcc.ByChannel,
	pb.InterferenceForm_INTERFERENCE_FORM_COMPACT:      fcc.Compact,
	pb.InterferenceForm_INTERFERENCE_FORM_COMPACT_2013: fcc.Compact2013,
}

// formNames holds what a response calls each form, which is also what a scenario calls it.
var formNames = map[fcc.Form]string{
	fcc.ByChannel:   "by_channel",
	fcc.Compact:     "compact",
	fcc.Compact2013: "compact_2013",
}

// tableForm is what a response calls interference that came as an ordinary table, with a row for each conflict.
const tableForm = "table"

const formGuessed = "INTERFERENCE_FORM_GUESSED"

// guesses holds the warning for each reason to doubt a form. Each warning names the file.
var guesses = map[fcc.Doubt]result.Kind{
	fcc.RangesOf2013: result.Warning(formGuessed,
		"The ranges in %s are those of the FCC's file of July 2013, so ADJ+1 was read as that file means it, "+
			"with the target one channel below the subject. "+
			"Set constraints.interference_form to compact_2013 to confirm this, or to compact if the target is one channel above."),
	fcc.EitherDirection: result.Warning(formGuessed,
		"ADJ+1 in %s was read with the target one channel above the subject, but the FCC's file of July 2013 means one channel below. "+
			"Set constraints.interference_form to compact to confirm this reading, or to compact_2013 if the lines come from that file."),
	fcc.EitherLayout: result.Warning(formGuessed,
		"The two channels on each line of %s were read as the subject's and the target's, but they could also be the ends of a range. "+
			"Set constraints.interference_form to by_channel to confirm this reading, or to compact if they are ranges."),
	fcc.FewRanges: result.Warning(formGuessed,
		"The two channels on each line of %s were read as a range, with the target of an ADJ line above the subject, "+
			"although most lines would also fit a file by channel. "+
			"Set constraints.interference_form to compact to confirm this reading, or to by_channel to find the lines that do not fit."),
}

var oneSided = result.Warning("ONE_SIDED_INTERFERENCE",
	"The interference file lists pairs both ways round, but has no line for these stations, which others name: %s. It may be cut short.")

// readInterference adds the conflicts between the roster's stations to a graph, and returns the name of their form.
func (r Roster) readInterference(
	ctx context.Context, in *intake.Intake, constraints *pb.Constraints, band repack.Channels, graph *repack.Builder,
) (form string, err error) {
	numbers := map[string]int{}
	for k, s := range r.Stations {
		numbers[s.ID] = k
	}
	table := constraints.GetInterference()
	data, err := openFCCFile(in, interferenceField, table)
	if err != nil {
		return "", err
	}
	if data == nil {
		formGiven := constraints.GetInterferenceForm() != pb.InterferenceForm_INTERFERENCE_FORM_UNSPECIFIED
		in.Warnings.NoEffect(formGiven, "constraints.interference_form", "the interference is a table with a header")
		return tableForm, readConflictTable(in, table, numbers, graph)
	}

	reading, err := fcc.AddInterference(ctx, data, forms[constraints.GetInterferenceForm()], band, numbers, graph)
	if err != nil {
		return "", lineFault(interferenceField, table, err)
	}
	if reading.Doubt != fcc.NoDoubt {
		in.Warnings.Note(guesses[reading.Doubt], fileName(table, interferenceField))
	}
	for _, k := range reading.Unlisted {
		in.Warnings.Note(oneSided, text.Quote(r.Stations[k].ID))
	}
	return formNames[reading.Form], nil
}

// readConflictTable reads an ordinary table with a row for each conflict. It ignores the stations that have no number.
func readConflictTable(in *intake.Intake, table *commonv1.Table, numbers map[string]int, graph *repack.Builder) error {
	names := []string{"station", "channel", "other_station", "other_channel"}
	return cell.EachRow(in, interferenceField, table, names, func(row int, columns []*tables.Column) {
		stations, channels := columns[0], columns[1]
		others, otherChannels := columns[2], columns[3]

		station, takesPart := numbers[stations.ID(row)]
		other, otherTakesPart := numbers[others.ID(row)]
		channel := cell.Channel(channels, row)
		otherChannel := cell.Channel(otherChannels, row)
		if channel == 0 || otherChannel == 0 {
			return // The cell's fault has been recorded.
		}
		offset := otherChannel - channel
		if max(offset, -offset) > repack.MaxOffset {
			otherChannels.Reject(row, "it is %d; channels that interfere are at most %d apart, and the first is %d",
				otherChannel, repack.MaxOffset, channel)
			return
		}
		if takesPart && otherTakesPart {
			graph.Forbid(station, 1<<channel, other, offset)
		}
	})
}
