package main

import (
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"cloud.google.com/go/longrunning/autogen/longrunningpb"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/mergerlab/mergerlab/internal/text"
	jobsv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/jobs/v1"
)

// describeJob gives a line to each thing that is known of a job.
func describeJob(job *longrunningpb.Operation) string {
	m := metadataOf(job)
	rows := [][]string{
		{"name", job.GetName()},
		{"method", m.GetMethod()},
		{"state", stateOf(m)},
		{"error", job.GetError().GetMessage()},
		{"progress", progressOf(m)},
		{"children", childrenOf(m)},
		{"attempts", fmt.Sprint(m.GetAttemptCount())},
		{"submitted", localTime(m.GetCreateTime())},
		{"started", localTime(m.GetStartTime())},
		{"ended", localTime(m.GetEndTime())},
		{"expires", localTime(m.GetExpireTime())},
		{"request id", m.GetRequestId()},
		{"trace id", m.GetTraceId()},
	}
	isBlank := func(row []string) bool { return row[1] == "" }
	return columns(slices.DeleteFunc(rows, isBlank))
}

// describeJobs gives a line to each job, under a header.
func describeJobs(jobs []*longrunningpb.Operation) string {
	rows := [][]string{{"name", "method", "state", "submitted", "progress"}}
	for _, job := range jobs {
		m := metadataOf(job)
		rows = append(rows, []string{job.GetName(), m.GetMethod(), stateOf(m), localTime(m.GetCreateTime()), progressOf(m)})
	}
	return columns(rows)
}

func metadataOf(job *longrunningpb.Operation) *jobsv1.JobMetadata {
	m := new(jobsv1.JobMetadata)
	_ = job.GetMetadata().UnmarshalTo(m) // Without metadata, the fields are left blank.
	return m
}

func stateOf(m *jobsv1.JobMetadata) string {
	return strings.ToLower(strings.TrimPrefix(m.GetState().String(), "JOB_STATE_"))
}

func progressOf(m *jobsv1.JobMetadata) string {
	if m.GetPhaseTotal() == 0 {
		return m.GetPhase()
	}
	return fmt.Sprintf("%s: %d of %d", m.GetPhase(), m.GetPhaseDone(), m.GetPhaseTotal())
}

func childrenOf(m *jobsv1.JobMetadata) string {
	if m.GetChildCount() <= 0 {
		return ""
	}
	return fmt.Sprintf("%d of %d finished", m.GetFinishedChildCount(), m.GetChildCount())
}

func localTime(t *timestamppb.Timestamp) string {
	if t == nil {
		return ""
	}
	return t.AsTime().Local().Format(time.DateTime)
}

// columns aligns some rows, and escapes whatever in them would act on a terminal.
func columns(rows [][]string) string {
	var out strings.Builder
	table := tabwriter.NewWriter(&out, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		for k := range row {
			row[k] = text.Printable(row[k])
		}
		fmt.Fprintln(table, strings.Join(row, "\t"))
	}
	_ = table.Flush() // A builder takes any bytes.
	return out.String()
}
