//go:build unix

package store

import (
	"bytes"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
)

func (f *fixture) upload(id string, table []byte) Upload {
	f.t.Helper()
	u, err := f.AddUpload(f.t.Context(), alice, id, id+".csv", table)
	check(f.t, err)
	return u
}

func TestAnUploadIsKeptOnceAndForItsOwnerAlone(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		ctx := t.Context()
		// The table is large enough for its statements to be given more time.
		table := bytes.Repeat([]byte{0, 0xff}, slowestTransfer)
		first := f.upload("u", table)
		equal(t, "the size", int(first.Size), len(table))
		equal(t, "the time of creation after a second upload", f.upload("u", table).Created, first.Created)

		stored, err := f.Table(ctx, alice, "u")
		check(t, err)
		if !bytes.Equal(stored, table) {
			t.Error("the table came back changed")
		}
		list, err := f.Uploads(ctx, alice, Page{Size: 10})
		check(t, err)
		equal(t, "the length of the list", len(list), 1)

		_, err = f.Table(ctx, bob, "u")
		wantCode(t, "another owner's reading", err, codes.NotFound)
		wantCode(t, "another owner's deleting", f.DeleteUpload(ctx, bob, "u"), codes.NotFound)

		// A submission that fails at its last step leaves nothing behind.
		n := submission("a")
		n.Owner = bob
		n.Uploads = []string{"u"}
		_, err = f.Submit(ctx, n, roomy)
		wantCode(t, "another owner's job", err, codes.NotFound)
		f.wantRows("mergerlab_jobs", 0)
	})
}

func TestWhatAnUnfinishedJobNeedsIsNeitherDeletedNorExpired(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		ctx := t.Context()
		f.upload("needed", []byte("x"))
		f.upload("spare", []byte("y"))
		unfinished := submission("unfinished")
		unfinished.Uploads = []string{"needed"}
		f.submit(unfinished)
		f.submit(submission("ended"))
		check(t, f.Finish(ctx, f.start("ended"), Outcome{State: Succeeded}))
		wantCode(t, "deleting the needed upload", f.DeleteUpload(ctx, alice, "needed"), codes.FailedPrecondition)

		check(t, f.Expire(ctx, Now().Add(-time.Hour)))
		f.wantRows("mergerlab_jobs", 2)
		f.wantRows("mergerlab_uploads", 2)

		check(t, f.Expire(ctx, Now().Add(time.Hour)))
		equal(t, "the unfinished job's state", f.job("unfinished").State, Queued)
		f.wantRows("mergerlab_jobs WHERE id = 'ended'", 0)
		f.wantRows("mergerlab_responses", 0)
		f.wantRows("mergerlab_tables WHERE id = 'spare'", 0)
		f.wantRows("mergerlab_tables WHERE id = 'needed'", 1)

		check(t, f.Finish(ctx, f.start("unfinished"), Outcome{State: Succeeded}))
		check(t, f.DeleteUpload(ctx, alice, "needed"))
		f.wantRows("mergerlab_tables", 0)
	})
}
