// Package periods reads the fields of requests and stored models that name periods.
//
// Users name a period by its number or its label, such as 201912 or 2019Q4. The model packages see only indices, which
// rise by 1 from each period to the next.
package periods

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/period"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/retail/v1"
	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/services/retail/panel"
)

// Reader turns the periods of one calendar into indices. It adds any fault or warning to a call's intake.
type Reader struct {
	in       *intake.Intake
	calendar period.Calendar
}

// NewReader takes the calendar of the call's panel or model.
func NewReader(in *intake.Intake, calendar period.Calendar) Reader {
	return Reader{in: in, calendar: calendar}
}

// Period returns the index of the period that a field names by its number, by its label or by both.
func (r Reader) Period(field string, number *int32, label *string) (index int, given bool) {
	var err error
	switch {
	case label != nil:
		index, err = r.calendar.Index(*label)
	case number != nil:
		index, err = r.calendar.IndexOfNumber(*number)
	default:
		return 0, false
	}

	switch {
	case err != nil:
		r.in.Faults.Add(field, "%s", err)
	case number != nil && label != nil && *number != r.calendar.Number(index):
		r.in.Faults.Add(field, "it is %d, but its label %s is the period with the number %d; give only one of the two",
			*number, text.Quote(*label), r.calendar.Number(index))
	}
	return index, true
}

// Merger returns the merger in a field, or nil if the field is not set.
func (r Reader) Merger(field string, message *pb.Merger) *model.Merger {
	if message == nil {
		return nil
	}
	first, given := r.Period(field+".period", message.Period, message.PeriodLabel)
	if !given {
		r.in.Faults.Add(field+".period", "it is required")
	}
	var parties []string
	for _, name := range message.GetFirms() {
		parties = append(parties, text.ID(name))
	}
	return &model.Merger{
		Firms:  parties,
		Name:   cmp.Or(text.ID(message.GetMergedFirm()), strings.Join(parties, "+")),
		Period: first,
	}
}

// Excluded returns the windows in a request's excluded_periods, given the span of its panel.
func (r Reader) Excluded(messages []*pb.Periods, span panel.Window) []panel.Window {
	var windows []panel.Window
	for k, message := range messages {
		field := fmt.Sprintf("excluded_periods[%d]", k)
		window := r.window(field, message, span)
		windows = append(windows, window)

		// The panel's first period only supplies lags, so the actions start in its second.
		holdsNoAction := window.Last <= span.First || window.First > span.Last
		reason := fmt.Sprintf("the actions run from %s to %s", r.calendar.Label(span.First+1), r.calendar.Label(span.Last))
		r.in.Warnings.NoEffect(holdsNoAction, field, reason)
	}
	return windows
}

// window reads a run of periods, which is open at an end that is not given.
func (r Reader) window(field string, message *pb.Periods, span panel.Window) panel.Window {
	window := panel.Window{First: math.MinInt32, Last: math.MaxInt32}
	first, hasFirst := r.bound(field+".first", message.First, message.FirstLabel, span, lowerBound)
	if hasFirst {
		window.First = first
	}
	last, hasLast := r.bound(field+".last", message.Last, message.LastLabel, span, upperBound)
	if hasLast {
		window.Last = last
	}

	isMalformed := window.First > window.Last || !hasFirst && !hasLast
	if isMalformed && r.in.Faults.Err() == nil {
		r.in.Faults.Add(field, "give first, last or both, and first no later than last")
	}
	return window
}

// side tells the two ends of a run of periods apart.
type side int

const (
	lowerBound side = iota
	upperBound
)

// bound is [Reader.Period] for the first or the last of a run of periods. Among codes such as 201912, a bound need not
// be a period itself: 201900 to 201999 is the year 2019.
func (r Reader) bound(field string, number *int32, label *string, span panel.Window, end side) (index int, given bool) {
	if number == nil || label != nil || !r.calendar.Coded() {
		return r.Period(field, number, label)
	}
	if index, err := r.calendar.IndexOfNumber(*number); err == nil {
		return index, true
	}

	// The number falls between two periods. The run starts with the later of them, or ends with the earlier.
	later := span.First
	for later <= span.Last && r.calendar.Number(later) < *number {
		later++
	}
	if end == upperBound {
		return later - 1, true
	}
	return later, true
}
