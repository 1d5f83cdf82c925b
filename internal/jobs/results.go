package jobs

import (
	"cmp"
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
	"github.com/mergerlab/mergerlab/internal/server"
	"github.com/mergerlab/mergerlab/internal/text"
	jobsv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/jobs/v1"
)

// result returns the caller's job, which a field names, and its response.
func (e *Engine) result(ctx context.Context, field, name string) (j store.Job, response proto.Message, err error) {
	id, err := idOf(field, name, jobPrefix)
	if err == nil {
		j, err = e.store.Job(ctx, server.Owner(ctx), id)
	}
	if err != nil {
		return j, nil, err
	} else if j.State != store.Succeeded {
		return j, nil, status.Errorf(codes.FailedPrecondition, "the job has no result: its state is %s", j.State)
	}
	o, err := e.whole(ctx, j)
	if err == nil {
		err = budget.Resize(ctx, len(o.GetResponse().GetValue()))
	}
	if err == nil {
		response, err = o.GetResponse().UnmarshalNew()
	}
	return j, response, err
}

// Finished returns the call that the caller's job made, if that succeeded.
func (e *Engine) Finished(ctx context.Context, name string) (report.Run, error) {
	j, response, err := e.result(ctx, "job", name)
	run := report.Run{Method: j.Method, Version: j.Version, Response: response}
	if err != nil {
		return run, err
	}
	stored, err := e.store.Request(ctx, j.ID)
	if errors.Is(err, store.ErrNoJob) {
		return run, nil
	} else if err != nil {
		return run, err
	}
	run.Request = e.methods[j.Method].NewRequest()
	return run, proto.Unmarshal(stored, run.Request)
}

var contentTypes = map[string]string{".csv": "text/csv; charset=utf-8", ".json": "application/json"}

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
		body := &httpbody.HttpBody{ContentType: cmp.Or(contentTypes[path.Ext(filename)], "text/plain; charset=utf-8")}
		if body.Data, err = f.Content(); body.Data == nil && err == nil {
			return nil, status.Errorf(codes.NotFound, "the job has no %s: it was not asked for, or its warnings say why", filename)
		}
		return body, err
	}
	return nil, status.Errorf(codes.NotFound, "the job has no file %s; %s", text.Quote(filename), text.Suggest(filename, names))
}
