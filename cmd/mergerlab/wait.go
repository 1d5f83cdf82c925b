package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"cloud.google.com/go/longrunning/autogen/longrunningpb"
	"github.com/spf13/cobra"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	jobsv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/jobs/v1"
	reportsv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/reports/v1"
	"github.com/mergerlab/mergerlab/shared/progress"
)

// firstAnswer is how long a server that may be starting has to answer at all.
const firstAnswer = 5 * time.Second

func waitCommand(r *remote) *cobra.Command {
	var (
		out     output
		timeout time.Duration
	)
	command := r.command("wait NAME", "Wait for a job, and print its result as run does", func(ctx context.Context, c jobCall) error {
		if err := out.prepare(); err != nil {
			return err
		}
		if timeout > 0 {
			limited, cancel := context.WithTimeout(ctx, timeout)
			defer cancel()
			ctx = limited
		}
		ctx, finish := showProgress(ctx, c.stderr)
		job, err := c.await(ctx)
		switch finish(); {
		case err != nil && (ctx.Err() != nil || status.Code(err) == codes.DeadlineExceeded):
			return failure(fmt.Errorf("no longer waiting; %s goes on, unless you cancel it", c.jobName()))
		case err != nil:
			return err
		case job.GetError().GetCode() == int32(codes.Canceled):
			return failure(errors.New(job.GetError().GetMessage()))
		case job.GetError() != nil:
			return status.ErrorProto(job.GetError())
		}
		response, err := job.GetResponse().UnmarshalNew()
		if err != nil {
			return fmt.Errorf("the result cannot be read; this release may be older than the server's: %w", err)
		}
		return out.write(response, func() (*reportsv1.Report, error) {
			return c.reports.CreateReport(context.WithoutCancel(ctx), &reportsv1.CreateReportRequest{Job: job.GetName()})
		}, c.stdout)
	})
	out.addFlags(command.Flags())
	command.Flags().DurationVar(&timeout, "timeout", 0, "give up after this `TIME`, such as 90m; 0 never does")
	return command
}

// await follows a job to its end. Once the server has answered, it outlasts any lost connection.
func (c jobCall) await(ctx context.Context) (*longrunningpb.Operation, error) {
	start, answered, connected := time.Now(), false, false
	for {
		stream, err := c.WatchJob(ctx, &jobsv1.WatchJobRequest{Name: c.jobName()})
		for err == nil {
			var job *longrunningpb.Operation
			if job, err = stream.Recv(); job.GetDone() {
				return job, nil
			} else if err == nil {
				m := metadataOf(job)
				answered, connected = true, true
				progress.Report(ctx, stateOf(m)+" "+m.GetPhase(), int(m.GetPhaseDone()), max(int(m.GetPhaseTotal()), 1))
			}
		}
		if status.Code(err) != codes.Unavailable || !answered && time.Since(start) > firstAnswer {
			return nil, err
		}
		if connected {
			connected = false
			fmt.Fprintln(c.stderr, "mergerlab: the server or its store is away; still waiting")
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(200 * time.Millisecond):
		}
	}
}
