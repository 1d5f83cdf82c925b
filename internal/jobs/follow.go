package jobs

import (
	"context"
	"time"

	"cloud.google.com/go/longrunning/autogen/longrunningpb"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/fault"
	jobsv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/jobs/v1"
)

const (
	// A call that waits reads its job again after firstPoll, and ever less often up to lastPoll.
	firstPoll = 5 * time.Millisecond
	lastPoll  = 250 * time.Millisecond
	// maxWaiting bounds such calls in one process.
	maxWaiting = 500
)

func (s service) WaitJob(ctx context.Context, r *jobsv1.WaitJobRequest) (*longrunningpb.Operation, error) {
	var timeUp <-chan time.Time
	if r.GetTimeout() != nil {
		timeUp = time.After(r.GetTimeout().AsDuration())
	}
	ignoreChange := func(*longrunningpb.Operation) error { return nil }
	return s.follow(ctx, r.GetName(), timeUp, ignoreChange)
}

func (s service) WatchJob(r *jobsv1.WatchJobRequest, stream grpc.ServerStreamingServer[longrunningpb.Operation]) error {
	last, err := s.follow(stream.Context(), r.GetName(), nil, stream.Send)
	if err != nil {
		return err
	}
	if !last.GetDone() {
		return status.Error(codes.Unavailable, "the server is stopping; the job is kept, so watch it again")
	}
	return nil
}

// follow calls changed with a job now and after each change. It returns the job once the job has ended, the time is
// up or the server stops.
func (s service) follow(
	ctx context.Context, name string, timeUp <-chan time.Time, changed func(*longrunningpb.Operation) error,
) (*longrunningpb.Operation, error) {
	waiting := s.waiting.Add(1)
	defer s.waiting.Add(-1)
	if waiting > maxWaiting {
		return nil, fault.Busy("%d calls are waiting for jobs", maxWaiting)
	}

	var last *longrunningpb.Operation
	wait := firstPoll
	for {
		now, err := s.GetJob(ctx, &jobsv1.GetJobRequest{Name: name})
		if err != nil {
			return nil, err
		}
		if !proto.Equal(now, last) {
			last = now
			if err := changed(now); err != nil {
				return nil, err
			}
		}
		if now.GetDone() {
			return now, nil
		}

		select {
		case <-time.After(wait):
			wait = longer(wait, lastPoll)
		case <-timeUp:
			return now, nil
		case <-s.stopping:
			return now, nil
		case <-ctx.Done():
			return nil, status.FromContextError(ctx.Err()).Err()
		}
	}
}
