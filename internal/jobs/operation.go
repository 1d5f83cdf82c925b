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
	store.Queued:    jobsv1.JobState_JOB_STATE_QUEUED,
	store.Running:   jobsv1.JobState_JOB_STATE_RUNNING,
	store.Succeeded: jobsv1.JobState_JOB_STATE_SUCCEEDED,
	store.Failed:    jobsv1.JobState_JOB_STATE_FAILED,
	store.Cancelled: jobsv1.JobState_JOB_STATE_CANCELLED,
}

func timestamp(t store.Time) *timestamppb.Timestamp {
	if t == 0 {
		return nil
	}
	return timestamppb.New(time.UnixMicro(int64(t)))
}

// expiry returns when a result or an upload whose age counts from t will be deleted, or nil if it will be kept.
func (e *Engine) expiry(t store.Time) *timestamppb.Timestamp {
	if t == 0 || e.MaxAge == 0 {
		return nil
	}
	return timestamp(t.Add(e.MaxAge))
}

// traceID returns the second part of a W3C traceparent, or "" if the job has no trace.
func traceID(traceparent string) string {
	parts := strings.Split(traceparent, "-")
	if len(parts) < 2 {
		return ""
	}
	return parts[1]
}

// latestProgress returns a job's stored progress, unless a worker in this process is waiting for the store. A full
// disk keeps that worker from recording that it is waiting for room.
func (e *Engine) latestProgress(j store.Job) store.Progress {
	e.mu.Lock()
	defer e.mu.Unlock()
	for _, t := range e.tasks {
		if t.Job.ID == j.ID && j.Ended == 0 && t.stalled.Load() != nil {
			return t.progress()
		}
	}
	return j.Progress
}

func (e *Engine) metadata(j store.Job) *jobsv1.JobMetadata {
	progress := e.latestProgress(j)
	return &jobsv1.JobMetadata{
		Method:             j.Method,
		State:              states[j.State],
		Phase:              progress.Phase,
		PhaseDone:          progress.Done,
		PhaseTotal:         progress.Total,
		ChildCount:         j.Children,
		FinishedChildCount: j.FinishedChildren,
		AttemptCount:       j.Attempts,
		RequestId:          j.RequestID,
		TraceId:            traceID(j.Trace),
		Version:            j.Version,
		CreateTime:         timestamp(j.Created),
		StartTime:          timestamp(j.Started),
		EndTime:            timestamp(j.Ended),
		ExpireTime:         e.expiry(j.Ended),
	}
}

// brief returns a job's operation without its response.
func (e *Engine) brief(j store.Job) (*longrunningpb.Operation, error) {
	metadata, err := anypb.New(e.metadata(j))
	if err != nil {
		return nil, err
	}
	o := &longrunningpb.Operation{
		Name:     jobPrefix + j.ID,
		Metadata: metadata,
		Done:     j.Ended > 0,
	}
	if o.GetDone() && j.State != store.Succeeded {
		failure := new(statuspb.Status)
		if err := proto.Unmarshal(j.Failure, failure); err != nil {
			return nil, err
		}
		o.Result = &longrunningpb.Operation_Error{Error: failure}
	}
	return o, nil
}

// whole returns a job's operation with its response, if the job has succeeded.
func (e *Engine) whole(ctx context.Context, j store.Job) (*longrunningpb.Operation, error) {
	o, err := e.brief(j)
	if err != nil {
		return nil, err
	}
	if j.State != store.Succeeded {
		return o, nil
	}
	method, known := e.methods[j.Method]
	if !known {
		return nil, status.Errorf(codes.Unimplemented,
			"this release has no method %s, so it cannot name the type of the response", j.Method)
	}
	response, err := e.store.Response(ctx, j.ID)
	if err != nil {
		return nil, err
	}
	o.Result = &longrunningpb.Operation_Response{Response: &anypb.Any{
		TypeUrl: "type.googleapis.com/" + string(method.Output().FullName()),
		Value:   response,
	}}
	return o, nil
}
