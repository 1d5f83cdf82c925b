// Package store keeps jobs, their results and uploads in SQLite or PostgreSQL, with the same statements.
//
// River hands out the work. Each of its jobs has a ticket of the same id, which says whether that is a whole
// job or one child of it. A worker writes only while its ticket exists, so deleting a ticket both cancels its
// work and fences off a worker that was given up for dead. A transaction that touches several tables locks its
// job's row first.
package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver"
	"golang.org/x/time/rate"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

// MaxBytes is the largest value that both databases hold.
const MaxBytes = 990_000_000

// Store is an open database. The errors of its methods have gRPC codes.
type Store struct {
	// Driver is for a River client that works tickets.
	Driver riverdriver.Driver[*sql.Tx]
	// Exclusive says that no other process has it open.
	Exclusive bool

	// With SQLite, writer is one connection, and reads do not wait for it. With PostgreSQL, beats have
	// connections that no other call can take.
	writer, reader, beats *sql.DB
	// patience is how long a small statement may take in PostgreSQL before its connection counts as lost.
	patience time.Duration
	// inPlace, unless nil, reports a file that has been removed, since what is written to it would be lost.
	inPlace func() error
	// submitting lets one submission at a time wait in the database.
	submitting chan struct{}
	queue      *river.Client[*sql.Tx]
	closers    []func() error
}

// Close releases the database.
func (s *Store) Close() (err error) {
	for _, closer := range slices.Backward(s.closers) {
		err = errors.Join(err, closer())
	}
	return err
}

// ErrFull means that a write found no room.
var ErrFull = status.Error(codes.ResourceExhausted, "the disk of the job store is full; free some space on it")

// ErrUnreachable stands for any other failure of the database, whose details are logged.
var ErrUnreachable = status.Error(codes.Unavailable, "the job store cannot be reached or written; the server's log has the cause")

// Transient reports whether an error is the database's, so that the same call may succeed later.
func Transient(err error) bool { return errors.Is(err, ErrFull) || errors.Is(err, ErrUnreachable) }

func isFull(err error) bool {
	if e, is := errors.AsType[*sqlite.Error](err); is {
		return e.Code()&0xff == sqlite3.SQLITE_FULL || e.Code() == sqlite3.SQLITE_IOERR_SHMSIZE
	}
	e, is := errors.AsType[*pgconn.PgError](err)
	return is && e.Code == "53100"
}

// failures keeps an outage from flooding the log.
var failures = rate.Sometimes{Interval: 10 * time.Second}

func explain(ctx context.Context, err error) error {
	if _, explained := status.FromError(err); explained {
		return err
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if failures.Do(func() { slog.WarnContext(ctx, "the job store failed", "error", err) }); isFull(err) {
		return ErrFull
	}
	return ErrUnreachable
}

// Time is microseconds since 1970, or 0 for none.
type Time int64

// Now returns the present time.
func Now() Time { return Time(time.Now().UnixMicro()) }

// Add returns a time that is later by d.
func (t Time) Add(d time.Duration) Time { return t + Time(d.Microseconds()) }

// Page is a position in a list that runs from the newest to the oldest.
type Page struct {
	Size int
	// Created and ID are those of the last entry before it, if there was one.
	Created Time
	ID      string
}

// clause selects the page and one more entry, given $2 and $3 for Created and ID.
func (p Page) clause() string {
	return fmt.Sprintf(" AND ($3 = '' OR (created, id) < ($2, $3)) ORDER BY created DESC, id DESC LIMIT %d", p.Size+1)
}
