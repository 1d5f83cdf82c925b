package jobs

import (
	"context"
	"log/slog"
	"strings"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/budget"
	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/jobs/store"
	"github.com/mergerlab/mergerlab/internal/version"
	"github.com/mergerlab/mergerlab/shared/parallel"
	"github.com/mergerlab/mergerlab/shared/progress"
)

// runJob runs a whole job. It returns nil once the job has ended, whether the job succeeded or failed.
func (t *task) runJob(ctx context.Context) error {
	start := func() error { return t.store.Start(ctx, t.Ticket) }
	if err := t.insist(ctx, start); err != nil {
		return err
	}
	go t.report(ctx)
	slog.InfoContext(ctx, "job started", "job", jobPrefix+t.Job.ID, "method", t.Job.Method)

	// The method's progress comes to this task, and its loops become children.
	solving := progress.WithListener(ctx, func(phase string, done, total int) {
		t.reported.Store(&store.Progress{Phase: phase, Done: int64(done), Total: int64(total)})
	})
	solving = parallel.WithSpreader(solving, numbered(t.spread))
	response, err := t.call(solving)

	// A job that was stopped, or that found no memory, has not failed.
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if fault.IsBusy(err) {
		return err
	}

	var outcome store.Outcome
	if err != nil {
		outcome = outcomeOf(err)
	} else {
		outcome = outcomeOfResponse(response)
	}
	finish := func() error { return t.store.Finish(ctx, t.Ticket, outcome) }
	if err := t.insist(ctx, finish); err != nil {
		return err
	}
	slog.InfoContext(ctx, "job ended", "job", jobPrefix+t.Job.ID, "state", outcome.State)
	return nil
}

// call runs the job's method from its start.
func (t *task) call(ctx context.Context) (proto.Message, error) {
	method, known := t.methods[t.Job.Method]
	if !known {
		return nil, status.Errorf(codes.Unimplemented, "the worker's release has no method %s", t.Job.Method)
	}
	request := method.NewRequest()
	load := func() error {
		stored, err := t.store.Request(ctx, t.Job.ID)
		if err != nil {
			return err
		}
		return proto.Unmarshal(stored, request)
	}
	if err := t.insist(ctx, load); err != nil {
		return nil, err
	}

	ctx, free, err := t.Memory.Open(ctx, proto.Size(request))
	if err != nil {
		return nil, err
	}
	defer free()
	resolve := func() error { return t.Resolve(ctx, t.Job.Owner, request) }
	if err := t.insist(ctx, resolve); err != nil {
		return nil, err
	}
	response, err := t.services.Call(ctx, method.Path(), request)
	if err != nil {
		return nil, err
	}
	return response, budget.ReserveResponse(ctx, response)
}

// outcomeOfResponse returns a success, unless the response cannot be stored.
func outcomeOfResponse(response proto.Message) store.Outcome {
	encoded, err := proto.MarshalOptions{Deterministic: true}.Marshal(response)
	if len(encoded) > store.MaxBytes {
		return outcomeOf(fault.TooLarge("the result", len(encoded), store.MaxBytes, "bytes", "ask for less at a time"))
	}
	if err != nil {
		return outcomeOf(err)
	}
	return store.Outcome{State: store.Succeeded, Message: encoded, Version: version.String()}
}

// outcomeOf returns the outcome of a job that failed with an error.
func outcomeOf(err error) store.Outcome {
	s := status.Convert(err).Proto()
	s.Message = strings.ToValidUTF8(s.GetMessage(), "\uFFFD")
	encoded, _ := proto.Marshal(s) // Only text that is not UTF-8 could fail.
	return store.Outcome{State: store.Failed, Message: encoded}
}
