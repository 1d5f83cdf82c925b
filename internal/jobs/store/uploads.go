package store

import (
	"context"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/mergerlab/mergerlab/internal/text"
)

// Upload describes a stored table.
type Upload struct {
	ID, Filename string
	Size         int64
	// An upload's age counts from Used, the time at which it was last added or named in a request.
	Created, Used Time
}

// selectUploads reads the uploads of the owner $1 into [Upload.fields].
const selectUploads = "SELECT id, filename, size, created, used FROM mergerlab_uploads WHERE owner = $1"

func (u *Upload) fields() []any { return []any{&u.ID, &u.Filename, &u.Size, &u.Created, &u.Used} }

func noUpload(id string) error {
	return status.Errorf(codes.NotFound,
		"there is no upload %s; it may have been deleted, or belong to another API key", text.Quote("uploads/"+id))
}

func (q *session) upload(owner, id string) (u Upload) {
	found := q.one(u.fields(), selectUploads+" AND id = $2", owner, id)
	if !found {
		q.fail(noUpload(id))
	}
	return u
}

// use locks an upload, and restarts its age.
func (q *session) use(owner, id string) {
	found := q.exec("UPDATE mergerlab_uploads SET used = $3 WHERE owner = $1 AND id = $2", owner, id, Now())
	if !found {
		q.fail(noUpload(id))
	}
}

// AddUpload keeps a table under an id that follows from its bytes.
func (s *Store) AddUpload(ctx context.Context, owner, id, filename string, table []byte) (u Upload, err error) {
	err = s.write(ctx, func(q *session) {
		isNew := q.exec("INSERT INTO mergerlab_uploads VALUES ($1, $2, $3, $4, $5, $5) ON CONFLICT DO NOTHING",
			owner, id, filename, len(table), Now())
		if isNew {
			q.exec("INSERT INTO mergerlab_tables VALUES ($1, $2, $3)", owner, id, table)
		}
		q.use(owner, id)
		u = q.upload(owner, id)
	})
	return u, err
}

// Upload returns one of an owner's uploads.
func (s *Store) Upload(ctx context.Context, owner, id string) (u Upload, err error) {
	err = s.read(ctx, func(q *session) { u = q.upload(owner, id) })
	return u, err
}

// Table returns an upload's bytes, and restarts its age if the disk allows.
func (s *Store) Table(ctx context.Context, owner, id string) (table []byte, err error) {
	_ = s.write(ctx, func(q *session) { q.use(owner, id) })
	err = s.read(ctx, func(q *session) {
		found := q.large(&table, "message", "mergerlab_tables WHERE owner = $1 AND id = $2", owner, id)
		if !found {
			q.fail(noUpload(id))
		}
	})
	return table, err
}

// Uploads returns a page of an owner's uploads, and the first upload of the next page if there is one.
func (s *Store) Uploads(ctx context.Context, owner string, p Page) (list []Upload, err error) {
	err = s.read(ctx, func(q *session) {
		var u Upload
		add := func() { list = append(list, u) }
		q.each(u.fields(), add, selectUploads+p.clause(), owner, p.Created, p.ID)
	})
	return list, err
}

// DeleteUpload forgets an upload, unless an unfinished job needs it.
func (s *Store) DeleteUpload(ctx context.Context, owner, id string) error {
	return s.write(ctx, func(q *session) {
		q.use(owner, id)
		var job string
		needed := q.one([]any{&job}, "SELECT job FROM mergerlab_needs WHERE owner = $1 AND upload = $2 LIMIT 1", owner, id)
		if needed {
			q.fail(status.Errorf(codes.FailedPrecondition, "operations/%s needs the upload; wait for it, or cancel it", job))
		}
		q.exec("DELETE FROM mergerlab_uploads WHERE owner = $1 AND id = $2", owner, id)
	})
}
