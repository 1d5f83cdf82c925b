package jobs

import (
	"context"
	"errors"
	"path"
	"strings"

	"google.golang.org/genproto/googleapis/api/httpbody"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/budget"
	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/jobs/store"
	"github.com/mergerlab/mergerlab/internal/render"
	"github.com/mergerlab/mergerlab/internal/report"
	"github.com/mergerlab/mergerlab/internal/text"
	jobsv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/jobs/v1"
)

// result returns the caller's job, which a field names, and its response.
func (e *Engine) result(ctx context.Context, field, name string) (store.Job, proto.Message, error) {
	j, err := e.callersJob(ctx, field, name)
	if err != nil {
		return j, nil, err
	}
	if j.State != store.Succeeded {
		return j, nil, status.Errorf(codes.FailedPrecondition, "the job has no result: its state is %s", j.State)
	}
	o, err := e.whole(ctx, j)
	if err != nil {
		return j, nil, err
	}
	packed := o.GetResponse()
	if err := budget.Resize(ctx, len(packed.GetValue())); err != nil {
		return j, nil, err
	}
	response, err := packed.UnmarshalNew()
	return j, response, err
}

// Finished returns the call that the caller's job made, if the job succeeded.
func (e *Engine) Finished(ctx context.Context, name string) (report.Run, error) {
	j, response, err := e.result(ctx, "job", name)
	if err != nil {
		return report.Run{}, err
	}
	run := report.Run{Method: j.Method, Version: j.Version, Response: response}
	stored, err := e.store.Request(ctx, j.ID)
	if errors.Is(err, store.ErrNoJob) {
		return run, nil // A job that ended under the store's first format has lost its request.
	}
	if err != nil {
		return report.Run{}, err
	}
	run.Request = e.methods[j.Method].NewRequest()
	if err := proto.Unmarshal(stored, run.Request); err != nil {
		return report.Run{}, err
	}
	return run, nil
}

// contentType returns the media type of one of a result's files.
func contentType(filename string) string {
	switch path.Ext(filename) {
	case ".csv":
		return "text/csv; charset=utf-8"
	case ".json":
		return "application/json"
	default:
		return "text/plain; charset=utf-8"
	}
}

func (s service) GetJobFile(ctx context.Context, r *jobsv1.GetJobFileRequest) (*httpbody.HttpBody, error) {
	job, filename, named := strings.Cut(r.GetName(), "/files/")
	if !named {
		return nil, fault.Invalid("name", "%s is not a name of the form operations/ID/files/FILE", text.Quote(r.GetName()))
	}
	_, response, err := s.result(ctx, "name", job)
	if err != nil {
		return nil, err
	}
	var names []string
	for _, f := range render.Files(response) {
		if f.Name != filename {
			names = append(names, f.Name)
			continue
		}
		content, err := f.Content()
		if err != nil {
			return nil, err
		}
		if content == nil {
			return nil, status.Errorf(codes.NotFound, "the job has no %s: it was not asked for, or its warnings say why", filename)
		}
		return &httpbody.HttpBody{ContentType: contentType(filename), Data: content}, nil
	}
	return nil, status.Errorf(codes.NotFound, "the job has no file %s; %s", text.Quote(filename), text.Suggest(filename, names))
}
