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

const (
	maxFilenameBytes = 1000
	// uploadIDBytes is how much of a table's digest makes its id.
	uploadIDBytes = 16
)

// uploadsIn returns the tables of a request that name an upload, by the upload's id.
func uploadsIn(request proto.Message) (map[string][]*commonv1.Table, error) {
	uploads := map[string][]*commonv1.Table{}
	var failure error
	tables.Each(request.ProtoReflect(), "", func(path string, table *commonv1.Table) {
		if table.GetUpload() == "" || failure != nil {
			return
		}
		id, err := uploadID(path+"upload", table)
		if err != nil {
			failure = err
			return
		}
		uploads[id] = append(uploads[id], table)
	})
	return uploads, failure
}

// uploadID returns the id of the upload that a table names in a field.
func uploadID(field string, table *commonv1.Table) (string, error) {
	if len(table.GetData()) > 0 || len(table.GetColumns()) > 0 {
		return "", fault.Invalid(field, "give either an upload or the table itself, not both")
	}
	return idOf(field, table.GetUpload(), uploadPrefix)
}

// Resolve replaces each name of an upload in an owner's request with its table, once it has the memory.
func (e *Engine) Resolve(ctx context.Context, owner string, request proto.Message) error {
	uploads, err := uploadsIn(request)
	if err != nil {
		return err
	}

	// The sizes are checked before any table is read.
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
		if err != nil {
			return err
		}
		for _, table := range uses {
			if err := fill(table, stored); err != nil {
				return err
			}
		}
	}
	return nil
}

// fill replaces a table that names an upload with the stored table. The options that the request gives win over those
// that were uploaded.
func fill(table *commonv1.Table, stored []byte) error {
	options := proto.CloneOf(table)
	options.Upload = ""
	if err := proto.Unmarshal(stored, table); err != nil {
		return err
	}
	if len(options.GetMissing()) > 0 {
		table.Missing = nil // Merging would join the two lists.
	}
	proto.Merge(table, options)
	return nil
}

func (s service) describe(u store.Upload) *jobsv1.Upload {
	return &jobsv1.Upload{
		Name:       uploadPrefix + u.ID,
		Filename:   u.Filename,
		SizeBytes:  u.Size,
		CreateTime: timestamp(u.Created),
		ExpireTime: s.expiry(u.Used),
	}
}

func (s service) CreateUpload(ctx context.Context, r *jobsv1.CreateUploadRequest) (*jobsv1.Upload, error) {
	table := r.GetTable()
	hasData := len(table.GetData()) > 0
	hasColumns := len(table.GetColumns()) > 0
	if table.GetUpload() != "" || hasData == hasColumns || len(table.GetFilename()) > maxFilenameBytes {
		return nil, fault.Invalid("table", "it needs either columns or data, no upload, and a filename of at most 1,000 bytes")
	}
	encoded, err := proto.MarshalOptions{Deterministic: true}.Marshal(table)
	if err != nil {
		return nil, err
	}
	digest := sha256.Sum256(encoded)
	id := hex.EncodeToString(digest[:uploadIDBytes])
	u, err := s.store.AddUpload(ctx, server.Owner(ctx), id, text.Printable(table.GetFilename()), encoded)
	if err != nil {
		return nil, err
	}
	return s.describe(u), nil
}

func (s service) GetUpload(ctx context.Context, r *jobsv1.GetUploadRequest) (*jobsv1.Upload, error) {
	id, err := idOf("name", r.GetName(), uploadPrefix)
	if err != nil {
		return nil, err
	}
	u, err := s.store.Upload(ctx, server.Owner(ctx), id)
	if err != nil {
		return nil, err
	}
	return s.describe(u), nil
}

func (s service) ListUploads(ctx context.Context, r *jobsv1.ListUploadsRequest) (*jobsv1.ListUploadsResponse, error) {
	page, err := readPage(r)
	if err != nil {
		return nil, err
	}
	list, err := s.store.Uploads(ctx, server.Owner(ctx), page)
	if err != nil {
		return nil, err
	}
	response := new(jobsv1.ListUploadsResponse)
	if len(list) > page.Size {
		list = list[:page.Size]
		last := list[page.Size-1]
		response.NextPageToken = pageAfter(last.Created, last.ID)
	}
	for _, u := range list {
		response.Uploads = append(response.Uploads, s.describe(u))
	}
	return response, nil
}

func (s service) DeleteUpload(ctx context.Context, r *jobsv1.DeleteUploadRequest) (*emptypb.Empty, error) {
	id, err := idOf("name", r.GetName(), uploadPrefix)
	if err != nil {
		return nil, err
	}
	if err := s.store.DeleteUpload(ctx, server.Owner(ctx), id); err != nil {
		return nil, err
	}
	return new(emptypb.Empty), nil
}
