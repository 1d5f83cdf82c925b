// Package stored reads and writes the Model message, in which users keep a fitted retail model or write their own.
//
// Every release must open what earlier releases wrote. The service's testdata folder keeps a file of each format.
package stored

import (
	"fmt"
	"strings"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/period"
	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/retail/v1"
	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/internal/periods"
	"github.com/mergerlab/mergerlab/services/retail/internal/reply"
	"github.com/mergerlab/mergerlab/services/retail/model"
)

// These are the versions of the Model message.
const (
	// plainFormatVersion is for a model whose periods are whole numbers that rise by 1.
	plainFormatVersion = 1
	// formatVersion adds the calendar. A release that knows no calendars must refuse such a model, or it would have
	// 201913 follow 201912.
	formatVersion = 2
)

var estimateWarned = result.Warning("ESTIMATE_HAD_WARNINGS", "The model's estimation warned of %s, which bears on these results too.")

// Start is a request's model, with the fields that choose one of its snapshots.
type Start struct {
	Model *pb.Model
	// Period and PeriodLabel name the snapshot. If both are nil, it is the model's first.
	Period      *int32
	PeriodLabel *string
}

// Read returns a valid model that has only the chosen snapshot. The model's periods are indices, and the calendar gives
// their numbers and labels.
func Read(in *intake.Intake, start Start) (*model.Model, period.Calendar, error) {
	if version := start.Model.GetFormatVersion(); version > formatVersion {
		return nil, period.Calendar{}, fault.Invalid("model.format_version",
			"the model has version %d, and this release reads up to %d; use a later release", version, formatVersion)
	}
	calendar, err := readCalendar(start.Model)
	if err != nil {
		return nil, calendar, err
	}

	dates := periods.NewReader(in, calendar)
	m := readModel(&in.Faults, dates, "model.", start.Model)
	startPeriod, given := dates.Period("start_period", start.Period, start.PeriodLabel)
	if err := in.Faults.Err(); err != nil {
		return nil, calendar, err
	}
	if err := m.Validate(); err != nil {
		return nil, calendar, reply.Explain("model.", err)
	}
	noteDoubts(&in.Warnings, m, start.Model.GetWarningCodes())

	if !given {
		return m.StartingAt(0), calendar, nil
	}
	snapshot, err := findSnapshot(m, calendar, startPeriod)
	if err != nil {
		return nil, calendar, err
	}
	return m.StartingAt(snapshot), calendar, nil
}

// noteDoubts warns of what bears on any simulation of a model. The codes are those of the warnings that it was stored with.
func noteDoubts(warnings *result.Warnings, m *model.Model, codes []string) {
	if m.Process.Explodes() {
		explosive := inference.Caveat{Code: inference.Explosive, Subject: fmt.Sprintf("%.6g", m.Process.Radius())}
		reply.NoteCaveats(warnings, "", inference.Caveats{explosive})
	}
	for _, code := range codes {
		warnings.Note(estimateWarned, text.Printable(code))
	}
}

// findSnapshot returns the position of the model's snapshot of a period.
func findSnapshot(m *model.Model, calendar period.Calendar, index int) (int, error) {
	var labels []string
	for k, snapshot := range m.Snapshots {
		if snapshot.Period == index {
			return k, nil
		}
		labels = append(labels, calendar.Label(snapshot.Period))
	}
	return 0, fault.Invalid("start_period", "the model has no snapshot in %s; it has [%s]",
		calendar.Label(index), strings.Join(labels, ", "))
}
