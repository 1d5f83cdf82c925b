package main

import (
	"context"
	"fmt"
	"strings"

	"cloud.google.com/go/longrunning/autogen/longrunningpb"
	"github.com/spf13/cobra"
	"google.golang.org/protobuf/types/known/anypb"

	"github.com/mergerlab/mergerlab/internal/text"
	jobsv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/jobs/v1"
)

func jobsCommand() *cobra.Command {
	r := new(remote)
	command := r.group("jobs", "Run scenarios on a server as jobs, which outlast this command and the server's restarts")
	command.Example = "  job=$(mergerlab jobs submit deal.yaml)\n  mergerlab jobs wait $job --out results"
	command.AddCommand(
		submitCommand(r),
		waitCommand(r),
		listCommand(r),
		showCommand(r, "get NAME", "Say where a job stands", getJob),
		showCommand(r, "cancel NAME", "Stop a job", cancelJob),
		r.command("delete NAME", "Stop a job, and forget it and its result", deleteJob))
	return command
}

// jobName returns the name of the job in the command's argument, which may leave out the prefix.
func (c jobCall) jobName() string {
	return "operations/" + strings.TrimPrefix(c.args[0], "operations/")
}

func getJob(ctx context.Context, c jobCall) (*longrunningpb.Operation, error) {
	return c.GetJob(ctx, &jobsv1.GetJobRequest{Name: c.jobName()})
}

func cancelJob(ctx context.Context, c jobCall) (*longrunningpb.Operation, error) {
	return c.CancelJob(ctx, &jobsv1.CancelJobRequest{Name: c.jobName()})
}

func deleteJob(ctx context.Context, c jobCall) error {
	_, err := c.DeleteJob(ctx, &jobsv1.DeleteJobRequest{Name: c.jobName()})
	return err
}

func submitCommand(r *remote) *cobra.Command {
	var (
		in        input
		requestID string
	)
	submit := func(ctx context.Context, c jobCall) error {
		if err := in.load(c.args, c.stderr); err != nil {
			return err
		}
		request, err := anypb.New(in.Request)
		if err != nil {
			return err
		}
		job, err := c.SubmitJob(ctx, &jobsv1.SubmitJobRequest{Request: request, RequestId: requestID})
		if err != nil {
			return r.explain(err, &in)
		}
		_, err = fmt.Fprintln(c.stdout, text.Printable(job.GetName()))
		return err
	}
	command := r.command("submit SCENARIO.yaml", "Store a scenario as a job, and print the job's name", submit)
	command.Args = cobra.MaximumNArgs(1) // With --example there is no file.
	in.addFlags(command.Flags())
	command.Flags().StringVar(&requestID, "request-id", "", "submitting again with this `ID` gives the same job")
	return command
}

// showCommand returns a command that prints the job which a call returns.
func showCommand(
	r *remote, use, short string, fetch func(context.Context, jobCall) (*longrunningpb.Operation, error),
) *cobra.Command {
	var f format
	show := func(ctx context.Context, c jobCall) error {
		job, err := fetch(ctx, c)
		if err != nil {
			return err
		}
		return f.print(c.stdout, job, func() string { return describeJob(job) })
	}
	command := r.command(use, short, show)
	f.addFlag(command.Flags())
	return command
}

func listCommand(r *remote) *cobra.Command {
	var (
		f          format
		pageSize   uint16
		pageToken  string
		unfinished bool
	)
	list := func(ctx context.Context, c jobCall) error {
		request := &jobsv1.ListJobsRequest{PageSize: int32(pageSize), PageToken: pageToken}
		if unfinished {
			request.Done = new(false)
		}
		page, err := c.ListJobs(ctx, request)
		if err != nil {
			return err
		}
		summarise := func() string {
			if token := page.GetNextPageToken(); token != "" {
				fmt.Fprintln(c.stderr, "mergerlab: for more, add --page-token", text.Printable(token))
			}
			return describeJobs(page.GetOperations())
		}
		return f.print(c.stdout, page, summarise)
	}
	command := r.command("list", "List jobs, the newest first", list)
	f.addFlag(command.Flags())
	command.Flags().Uint16Var(&pageSize, "page-size", 50, "list at most this many, up to 1000")
	command.Flags().StringVar(&pageToken, "page-token", "", "go on from the `TOKEN` that the page before gave")
	command.Flags().BoolVar(&unfinished, "unfinished", false, "list only those that have not ended")
	return command
}
