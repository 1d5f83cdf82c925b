package jobs

import (
	"context"
	"strings"
	"time"

	"cloud.google.com/go/longrunning/autogen/longrunningpb"
	statuspb "google.golang.org/genproto/googleapis/rpc/status"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/anypb"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/mergerlab/mergerlab/internal/jobs/store"
	jobsv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/jobs/v1"
)

var states = map[store.State]jobsv1.JobState{
	store.Queued: jobsv1.JobState_JOB_STATE_QUEUED, store.Running: jobsv1.JobState_JOB_STATE_RUNNING, store.Succeeded: jobsv1.JobState_JOB_STATE_SUCCEEDED,
	store.Failed: jobsv1.JobState_JOB_STATE_FAILED, store.Cancelled: jobsv1.JobState_JOB_STATE_CANCELLED,
}

func timestamp(t store.Time) *timestamppb.Timestamp {
	if t == 0 {
		return nil
	}
	return timestamppb.New(time.UnixMicro(int64(t)))
}

// expiry takes the time from which age counts.
func (e *Engine) expiry(t store.Time) *timestamppb.Timestamp {
	if t == 0 || e.MaxAge == 0 {
		return nil
	}
	return timestamp(t.Add(e.MaxAge))
}

// brief returns a job's operation without its response.
func (e *Engine) brief(j store.Job) (*longrunningpb.Operation, error) {
	// A full disk keeps a worker from recording that it is waiting for room.
	e.mu.Lock()
	for _, t := range e.tasks {
		if t.Job.ID == j.ID && j.Ended == 0 && t.stalled.Load() != nil {
			j.Progress = t.progress()
		}
	}
	e.mu.Unlock()
	metadata := &jobsv1.JobMetadata{
		Method: j.Method, State: states[j.State], Phase: j.Phase, PhaseDone: j.Done, PhaseTotal: j.Total,
		ChildCount: j.Children, FinishedChildCount: j.FinishedChildren, AttemptCount: j.Attempts, RequestId: j.RequestID, Version: j.Version,
		CreateTime: timestamp(j.Created), StartTime: timestamp(j.Started), EndTime: timestamp(j.Ended), ExpireTime: e.expiry(j.Ended),
	}
	if parts := strings.Split(j.Trace, "-"); len(parts) > 1 {
		metadata.TraceId = parts[1]
	}
	packed, err := anypb.New(metadata)
	o := &longrunningpb.Operation{Name: jobPrefix + j.ID, Metadata: packed, Done: j.Ended > 0}
	if err == nil && o.GetDone() && j.State != store.Succeeded {
		o.Result = &longrunningpb.Operation_Error{Error: new(statuspb.Status)}
		err = proto.Unmarshal(j.Failure, o.GetError())
	}
	return o, err
}

// whole returns it with its response.
func (e *Engine) whole(ctx context.Context, j store.Job) (*longrunningpb.Operation, error) {
	o, err := e.brief(j)
	if err != nil || j.State != store.Succeeded {
		return o, err
	}
	method, known := e.methods[j.Method]
	if !known {
		return nil, status.Errorf(codes.Unimplemented, "this release has no method %s, so it cannot name the type of the response", j.Method)
	}
	response := &anypb.Any{TypeUrl: "type.googleapis.com/" + string(method.Output().FullName())}
	o.Result = &longrunningpb.Operation_Response{Response: response}
	response.Value, err = e.store.Response(ctx, j.ID)
	return o, err
}
