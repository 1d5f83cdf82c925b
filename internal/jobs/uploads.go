package jobs

import (
	"context"
	"crypto/sha256"
	"encoding/hex"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/emptypb"

	"github.com/mergerlab/mergerlab/internal/budget"
	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/jobs/store"
	"github.com/mergerlab/mergerlab/internal/limit"
	"github.com/mergerlab/mergerlab/internal/server"
	"github.com/mergerlab/mergerlab/internal/tables"
	"github.com/mergerlab/mergerlab/internal/text"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
	jobsv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/jobs/v1"
)

// uploadsIn returns the tables of a request that name each upload.
func uploadsIn(request proto.Message) (uploads map[string][]*commonv1.Table, err error) {
	uploads = map[string][]*commonv1.Table{}
	tables.Each(request.ProtoReflect(), "", func(path string, table *commonv1.Table) {
		if table.GetUpload() == "" || err != nil {
			return
		}
		var id string
		if id, err = idOf(path+"upload", table.GetUpload(), uploadPrefix); len(table.GetData())+len(table.GetColumns()) > 0 {
			err = fault.Invalid(path+"upload", "give either an upload or the table itself, not both")
		}
		uploads[id] = append(uploads[id], table)
	})
	return uploads, err
}

// Resolve replaces each name of an upload in an owner's request with its table, once it has the memory.
func (e *Engine) Resolve(ctx context.Context, owner string, request proto.Message) error {
	uploads, err := uploadsIn(request)
	if err != nil {
		return err
	}
	size := 0
	for id, uses := range uploads {
		upload, err := e.store.Upload(ctx, owner, id)
		if err != nil {
			return err
		}
		size += int(upload.Size) * len(uses)
	}
	if err := limit.Unpacked.Check("the request, with its uploads,", size, "bytes", "send it in parts"); err != nil {
		return err
	}
	if err := budget.Resize(ctx, proto.Size(request)+size); err != nil {
		return err
	}
	for id, uses := range uploads {
		stored, err := e.store.Table(ctx, owner, id)
		for k := 0; err == nil && k < len(uses); k++ {
			options := proto.CloneOf(uses[k])
			if err = proto.Unmarshal(stored, uses[k]); len(options.GetMissing()) > 0 {
				uses[k].Missing = nil
			}
			options.Upload = ""
			proto.Merge(uses[k], options)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (s service) describe(u store.Upload) *jobsv1.Upload {
	return &jobsv1.Upload{Name: uploadPrefix + u.ID, Filename: u.Filename, SizeBytes: u.Size, CreateTime: timestamp(u.Created), ExpireTime: s.expiry(u.Used)}
}

func (s service) CreateUpload(ctx context.Context, r *jobsv1.CreateUploadRequest) (*jobsv1.Upload, error) {
	table := r.GetTable()
	if table.GetUpload() != "" || (len(table.GetData()) == 0) == (len(table.GetColumns()) == 0) || len(table.GetFilename()) > 1000 {
		return nil, fault.Invalid("table", "it needs either columns or data, no upload, and a filename of at most 1,000 bytes")
	}
	encoded, err := proto.MarshalOptions{Deterministic: true}.Marshal(table)
	if err != nil {
		return nil, err
	}
	digest := sha256.Sum256(encoded)
	u, err := s.store.AddUpload(ctx, server.Owner(ctx), hex.EncodeToString(digest[:16]), text.Printable(table.GetFilename()), encoded)
	return s.describe(u), err
}

func (s service) GetUpload(ctx context.Context, r *jobsv1.GetUploadRequest) (*jobsv1.Upload, error) {
	id, err := idOf("name", r.GetName(), uploadPrefix)
	if err != nil {
		return nil, err
	}
	u, err := s.store.Upload(ctx, server.Owner(ctx), id)
	return s.describe(u), err
}

func (s service) ListUploads(ctx context.Context, r *jobsv1.ListUploadsRequest) (*jobsv1.ListUploadsResponse, error) {
	page, err := readPage(r)
	if err != nil {
		return nil, err
	}
	list, err := s.store.Uploads(ctx, server.Owner(ctx), page)
	response := new(jobsv1.ListUploadsResponse)
	if len(list) > page.Size {
		list = list[:page.Size]
		response.NextPageToken = pageAfter(list[page.Size-1].Created, list[page.Size-1].ID)
	}
	for _, u := range list {
		response.Uploads = append(response.Uploads, s.describe(u))
	}
	return response, err
}

func (s service) DeleteUpload(ctx context.Context, r *jobsv1.DeleteUploadRequest) (*emptypb.Empty, error) {
	id, err := idOf("name", r.GetName(), uploadPrefix)
	if err == nil {
		err = s.store.DeleteUpload(ctx, server.Owner(ctx), id)
	}
	return new(emptypb.Empty), err
}
