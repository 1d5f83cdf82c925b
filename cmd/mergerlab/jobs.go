package main

import (
	"context"
	"fmt"
	"strings"
	"text/tabwriter"
	"time"

	"cloud.google.com/go/longrunning/autogen/longrunningpb"
	"github.com/spf13/cobra"
	"google.golang.org/protobuf/types/known/anypb"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/mergerlab/mergerlab/internal/text"
	jobsv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/jobs/v1"
)

func jobsCommand() *cobra.Command {
	r := new(remote)
	command := r.group("jobs", "Run scenarios on a server as jobs, which outlast this command and the server's restarts")
	command.Example = "  job=$(mergerlab jobs submit deal.yaml)\n  mergerlab jobs wait $job --out results"
	command.AddCommand(submitCommand(r), waitCommand(r), listCommand(r),
		showCommand(r, "get NAME", "Say where a job stands", func(ctx context.Context, c jobCall) (*longrunningpb.Operation, error) {
			return c.GetJob(ctx, &jobsv1.GetJobRequest{Name: c.jobName()})
		}),
		showCommand(r, "cancel NAME", "Stop a job", func(ctx context.Context, c jobCall) (*longrunningpb.Operation, error) {
			return c.CancelJob(ctx, &jobsv1.CancelJobRequest{Name: c.jobName()})
		}),
		r.command("delete NAME", "Stop a job, and forget it and its result", func(ctx context.Context, c jobCall) error {
			_, err := c.DeleteJob(ctx, &jobsv1.DeleteJobRequest{Name: c.jobName()})
			return err
		}))
	return command
}

// jobName takes the argument with or without its prefix.
func (c jobCall) jobName() string {
	return "operations/" + strings.TrimPrefix(c.args[0], "operations/")
}

func submitCommand(r *remote) *cobra.Command {
	var (
		in      input
		request jobsv1.SubmitJobRequest
	)
	command := r.command("submit SCENARIO.yaml", "Store a scenario as a job, and print the job's name", func(ctx context.Context, c jobCall) (err error) {
		if err = in.load(c.args, c.stderr); err == nil {
			request.Request, err = anypb.New(in.Request)
		}
		if err != nil {
			return err
		}
		job, err := c.SubmitJob(ctx, &request)
		if err == nil {
			_, err = fmt.Fprintln(c.stdout, text.Printable(job.GetName()))
		}
		return r.explain(err, &in)
	})
	command.Args = cobra.MaximumNArgs(1)
	in.addFlags(command.Flags())
	command.Flags().StringVar(&request.RequestId, "request-id", "", "submitting again with this `ID` gives the same job")
	return command
}

func showCommand(r *remote, use, short string, fetch func(context.Context, jobCall) (*longrunningpb.Operation, error)) *cobra.Command {
	var f format
	command := r.command(use, short, func(ctx context.Context, c jobCall) error {
		job, err := fetch(ctx, c)
		if err != nil {
			return err
		}
		return f.print(c.stdout, job, func() string { return describeJob(job) })
	})
	f.addFlag(command.Flags())
	return command
}

func listCommand(r *remote) *cobra.Command {
	var (
		f          format
		limit      uint16
		unfinished bool
		request    jobsv1.ListJobsRequest
	)
	command := r.command("list", "List jobs, the newest first", func(ctx context.Context, c jobCall) error {
		if request.PageSize = int32(limit); unfinished {
			request.Done = new(false)
		}
		page, err := c.ListJobs(ctx, &request)
		if err != nil {
			return err
		}
		return f.print(c.stdout, page, func() string {
			rows := [][]string{{"name", "method", "state", "submitted", "progress"}}
			for _, job := range page.GetOperations() {
				m := metadataOf(job)
				rows = append(rows, []string{job.GetName(), m.GetMethod(), stateOf(m), localTime(m.GetCreateTime()), progressOf(m)})
			}
			if token := page.GetNextPageToken(); token != "" {
				fmt.Fprintln(c.stderr, "mergerlab: for more, add --page-token", text.Printable(token))
			}
			return columns(rows)
		})
	})
	f.addFlag(command.Flags())
	command.Flags().Uint16Var(&limit, "page-size", 50, "list at most this many, up to 1000")
	command.Flags().StringVar(&request.PageToken, "page-token", "", "go on from the `TOKEN` that the page before gave")
	command.Flags().BoolVar(&unfinished, "unfinished", false, "list only those that have not ended")
	return command
}

func metadataOf(job *longrunningpb.Operation) *jobsv1.JobMetadata {
	m := new(jobsv1.JobMetadata)
	_ = job.GetMetadata().UnmarshalTo(m) // Without it, the fields are left blank.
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

func localTime(t *timestamppb.Timestamp) string {
	if t == nil {
		return ""
	}
	return t.AsTime().Local().Format(time.DateTime)
}

func describeJob(job *longrunningpb.Operation) string {
	m, children := metadataOf(job), ""
	if m.GetChildCount() > 0 {
		children = fmt.Sprintf("%d of %d finished", m.GetFinishedChildCount(), m.GetChildCount())
	}
	var rows [][]string
	for _, row := range [][]string{
		{"name", job.GetName()}, {"method", m.GetMethod()}, {"state", stateOf(m)}, {"error", job.GetError().GetMessage()},
		{"progress", progressOf(m)}, {"children", children}, {"attempts", fmt.Sprint(m.GetAttemptCount())},
		{"submitted", localTime(m.GetCreateTime())}, {"started", localTime(m.GetStartTime())}, {"ended", localTime(m.GetEndTime())},
		{"expires", localTime(m.GetExpireTime())}, {"request id", m.GetRequestId()}, {"trace id", m.GetTraceId()},
	} {
		if row[1] != "" {
			rows = append(rows, row)
		}
	}
	return columns(rows)
}

// columns aligns some rows.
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
