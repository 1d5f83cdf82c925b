package store

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"golang.org/x/time/rate"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

// ErrFull means that a write found no room.
var ErrFull = status.Error(codes.ResourceExhausted, "the disk of the job store is full; free some space on it")

// ErrUnreachable stands for any other failure of the database, whose details are logged.
var ErrUnreachable = status.Error(codes.Unavailable,
	"the job store cannot be reached or written; the server's log has the cause")

// Transient reports whether an error is the database's, so that the same call may succeed later.
func Transient(err error) bool { return errors.Is(err, ErrFull) || errors.Is(err, ErrUnreachable) }

const (
	// sqlitePrimaryCode masks the primary code within one of SQLite's extended result codes.
	sqlitePrimaryCode = 0xff
	// postgresDiskFull is PostgreSQL's SQLSTATE for disk_full.
	postgresDiskFull = "53100"
)

// isFull reports whether an error of either database means that its disk is full.
func isFull(err error) bool {
	if e, inSQLite := errors.AsType[*sqlite.Error](err); inSQLite {
		return e.Code()&sqlitePrimaryCode == sqlite3.SQLITE_FULL || e.Code() == sqlite3.SQLITE_IOERR_SHMSIZE
	}
	e, inPostgres := errors.AsType[*pgconn.PgError](err)
	return inPostgres && e.Code == postgresDiskFull
}

// failures keeps an outage from flooding the log.
var failures = rate.Sometimes{Interval: 10 * time.Second}

// explain turns a database's own error into one for callers. It keeps nil, and an error that has a gRPC code already.
func explain(ctx context.Context, err error) error {
	if _, explained := status.FromError(err); explained {
		return err
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	failures.Do(func() { slog.WarnContext(ctx, "the job store failed", "error", err) })
	if isFull(err) {
		return ErrFull
	}
	return ErrUnreachable
}
