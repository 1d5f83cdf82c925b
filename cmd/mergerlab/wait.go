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
	"google.golang.org/protobuf/proto"

	jobsv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/jobs/v1"
	reportsv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/reports/v1"
	"github.com/mergerlab/mergerlab/shared/progress"
)

const (
	// firstAnswer is how long a server that may be starting has to answer at all.
	firstAnswer = 5 * time.Second
	// reconnectAfter is the pause before a job is watched again, when its server is away.
	reconnectAfter = 200 * time.Millisecond
)

// waiter holds the flags of the command jobs wait.
type waiter struct {
	out     output
	timeout time.Duration
}

func waitCommand(r *remote) *cobra.Command {
	o := new(waiter)
	command := r.command("wait NAME", "Wait for a job, and print its result as run does", o.run)
	o.out.addFlags(command.Flags())
	command.Flags().DurationVar(&o.timeout, "timeout", 0, "give up after this `TIME`, such as 90m; 0 never does")
	return command
}

func (o *waiter) run(ctx context.Context, c jobCall) error {
	if err := o.out.prepare(); err != nil {
		return err
	}
	if o.timeout > 0 {
		limited, cancel := context.WithTimeout(ctx, o.timeout)
		defer cancel()
		ctx = limited
	}
	ctx, finish := showProgress(ctx, c.stderr)
	job, err := c.await(ctx)
	finish()
	if err != nil {
		if ctx.Err() != nil || status.Code(err) == codes.DeadlineExceeded {
			return failure(fmt.Errorf("no longer waiting; %s goes on, unless you cancel it", c.jobName()))
		}
		return err
	}

	response, err := responseOf(job)
	if err != nil {
		return err
	}
	makeReport := func() (*reportsv1.Report, error) {
		// The timeout is for the job alone.
		return c.reports.CreateReport(context.WithoutCancel(ctx), &reportsv1.CreateReportRequest{Job: job.GetName()})
	}
	return o.out.write(response, makeReport, c.stdout)
}

// responseOf returns the response of a job that has ended, or else the job's error.
func responseOf(job *longrunningpb.Operation) (proto.Message, error) {
	if failed := job.GetError(); failed != nil {
		if failed.GetCode() == int32(codes.Canceled) {
			// The job was cancelled, which must not read as if this command had been interrupted.
			return nil, failure(errors.New(failed.GetMessage()))
		}
		return nil, status.ErrorProto(failed)
	}
	response, err := job.GetResponse().UnmarshalNew()
	if err != nil {
		return nil, fmt.Errorf("the result cannot be read; this release may be older than the server's: %w", err)
	}
	return response, nil
}

// await follows a job to its end. Once the server has answered, the wait outlasts any lost connection.
func (c jobCall) await(ctx context.Context) (*longrunningpb.Operation, error) {
	start := time.Now()
	everAnswered := false
	for {
		job, answered, err := c.watch(ctx)
		if err == nil {
			return job, nil
		}
		if status.Code(err) != codes.Unavailable {
			return nil, err
		}
		if answered {
			everAnswered = true
			fmt.Fprintln(c.stderr, "mergerlab: the server or its store is away; still waiting")
		}
		if !everAnswered && time.Since(start) > firstAnswer {
			return nil, err
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(reconnectAfter):
		}
	}
}

// watch reports a job's progress over one stream, until the job ends or the stream fails. It also says whether the
// server answered at all.
func (c jobCall) watch(ctx context.Context) (ended *longrunningpb.Operation, answered bool, err error) {
	stream, err := c.WatchJob(ctx, &jobsv1.WatchJobRequest{Name: c.jobName()})
	if err != nil {
		return nil, false, err
	}
	for {
		job, err := stream.Recv()
		if err != nil {
			return nil, answered, err
		}
		answered = true
		if job.GetDone() {
			return job, answered, nil
		}
		m := metadataOf(job)
		total := max(int(m.GetPhaseTotal()), 1)
		progress.Report(ctx, stateOf(m)+" "+m.GetPhase(), int(m.GetPhaseDone()), total)
	}
}
