package stored

import (
	"fmt"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/period"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/retail/v1"
)

// readCalendar restores a model's calendar from its style and the labels of its periods.
func readCalendar(message *pb.Model) (period.Calendar, error) {
	var labels []string
	for _, snapshot := range message.GetSnapshots() {
		switch {
		case snapshot.PeriodLabel != nil:
			labels = append(labels, snapshot.GetPeriodLabel())
		case message.GetCalendar() != nil:
			// A label such as 201912 is a number in a scenario.
			labels = append(labels, fmt.Sprint(snapshot.GetPeriod()))
		}
	}
	mergerLabel := message.GetMerger().GetPeriodLabel()
	if mergerLabel != "" && labels != nil {
		labels = append(labels, mergerLabel)
	}

	style := period.Style{
		Layout:     message.GetCalendar().GetLayout(),
		Step:       int(message.GetCalendar().GetStep()),
		DayOfMonth: int(message.GetCalendar().GetDayOfMonth()),
	}
	calendar, err := period.Restore(style, labels)
	if err != nil {
		return period.Calendar{}, fault.Invalid("model.calendar", "%s", err)
	}
	return calendar, nil
}

// writeCalendar takes a message whose periods are indices. It adds the calendar, and gives the periods their numbers
// and labels.
func writeCalendar(message *pb.Model, calendar period.Calendar) {
	style := calendar.Style()
	message.FormatVersion = formatVersion
	message.Calendar = &pb.Calendar{
		Layout:     style.Layout,
		Step:       int32(style.Step),
		DayOfMonth: int32(style.DayOfMonth),
	}
	if merger := message.GetMerger(); merger != nil {
		index := int(merger.GetPeriod())
		merger.Period = new(calendar.Number(index))
		merger.PeriodLabel = new(calendar.Label(index))
	}
	for _, snapshot := range message.GetSnapshots() {
		index := int(snapshot.GetPeriod())
		snapshot.Period = calendar.Number(index)
		snapshot.PeriodLabel = new(calendar.Label(index))
	}
}
