package store

import (
	"context"
	"database/sql"
	"fmt"
	"log/slog"

	"github.com/riverqueue/river/rivermigrate"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

// migration turns one format of the store into the next.
type migration struct {
	// river is the version of River's tables that the new format has.
	river      int
	statements []string
}

// migrations[k] turns format k into format k+1. A migration that has been released is never edited. A later version of
// River's tables needs a new migration too.
var migrations = []migration{
	{river: 8, statements: toFormat1},
	{river: 8, statements: toFormat2},
}

var toFormat1 = []string{
	`CREATE TABLE mergerlab_format (version INTEGER NOT NULL)`,
	`INSERT INTO mergerlab_format VALUES (0)`,
	`CREATE TABLE mergerlab_jobs (
		id TEXT PRIMARY KEY, owner TEXT NOT NULL, request_id TEXT, digest TEXT NOT NULL, method TEXT NOT NULL, trace TEXT NOT NULL,
		state TEXT NOT NULL DEFAULT 'queued', failure BYTEA,
		created BIGINT NOT NULL, started BIGINT NOT NULL DEFAULT 0, ended BIGINT NOT NULL DEFAULT 0,
		attempts INTEGER NOT NULL DEFAULT 0, crashes INTEGER NOT NULL DEFAULT 0, not_before BIGINT NOT NULL DEFAULT 0,
		phase TEXT NOT NULL DEFAULT '', phase_done BIGINT NOT NULL DEFAULT 0, phase_total BIGINT NOT NULL DEFAULT 0,
		children INTEGER NOT NULL DEFAULT 0, finished_children INTEGER NOT NULL DEFAULT 0,
		UNIQUE (owner, request_id))`,
	`CREATE INDEX mergerlab_jobs_by_owner ON mergerlab_jobs (owner, created, id)`,
	`CREATE INDEX mergerlab_jobs_by_end ON mergerlab_jobs (ended)`,
	// In this format, a job's message is its request until the job ends, and then its response if it has one.
	`CREATE TABLE mergerlab_messages (job TEXT PRIMARY KEY REFERENCES mergerlab_jobs ON DELETE CASCADE, message BYTEA NOT NULL)`,
	`CREATE TABLE mergerlab_tickets (
		id BIGINT PRIMARY KEY, job TEXT NOT NULL REFERENCES mergerlab_jobs, step TEXT NOT NULL, child INTEGER NOT NULL,
		started INTEGER NOT NULL DEFAULT 0, beat BIGINT NOT NULL DEFAULT 0, UNIQUE (job, step, child))`,
	// A step's losses count the workers that have died under its children since a child last finished. The column
	// lost is the time of the last such death.
	`CREATE TABLE mergerlab_steps (
		job TEXT NOT NULL REFERENCES mergerlab_jobs, step TEXT NOT NULL, losses INTEGER NOT NULL DEFAULT 0, lost BIGINT NOT NULL DEFAULT 0,
		PRIMARY KEY (job, step))`,
	`CREATE TABLE mergerlab_children (
		job TEXT NOT NULL REFERENCES mergerlab_jobs, step TEXT NOT NULL, child INTEGER NOT NULL, result BYTEA NOT NULL,
		PRIMARY KEY (job, step, child))`,
	`CREATE TABLE mergerlab_uploads (
		owner TEXT NOT NULL, id TEXT NOT NULL, filename TEXT NOT NULL, size BIGINT NOT NULL, created BIGINT NOT NULL, used BIGINT NOT NULL,
		PRIMARY KEY (owner, id))`,
	`CREATE TABLE mergerlab_tables (
		owner TEXT NOT NULL, id TEXT NOT NULL, message BYTEA NOT NULL,
		PRIMARY KEY (owner, id), FOREIGN KEY (owner, id) REFERENCES mergerlab_uploads ON DELETE CASCADE)`,
	`CREATE TABLE mergerlab_needs (
		job TEXT NOT NULL REFERENCES mergerlab_jobs, owner TEXT NOT NULL, upload TEXT NOT NULL,
		PRIMARY KEY (job, upload), FOREIGN KEY (owner, upload) REFERENCES mergerlab_uploads)`,
}

var toFormat2 = []string{
	// A job that succeeds keeps its request for its report, beside the version that answered it.
	`CREATE TABLE mergerlab_requests (job TEXT PRIMARY KEY REFERENCES mergerlab_jobs ON DELETE CASCADE, message BYTEA NOT NULL)`,
	`INSERT INTO mergerlab_requests SELECT job, message FROM mergerlab_messages JOIN mergerlab_jobs ON id = job WHERE ended = 0`,
	`DELETE FROM mergerlab_messages WHERE job IN (SELECT job FROM mergerlab_requests)`,
	`ALTER TABLE mergerlab_messages RENAME TO mergerlab_responses`,
	`ALTER TABLE mergerlab_jobs ADD COLUMN version TEXT NOT NULL DEFAULT ''`,
}

// NewerError is the format of a store that a later release has written.
type NewerError int

func (e NewerError) Error() string {
	return fmt.Sprintf("it has format %d, and this release reads up to %d; use a later release", int(e), len(migrations))
}

// GRPCStatus is for a server whose store was migrated while it ran.
func (e NewerError) GRPCStatus() *status.Status {
	return status.New(codes.Unavailable, "the job store was upgraded: "+e.Error())
}

// readFormat returns 0 for an empty database, in which the query hasFormat finds no row.
func readFormat(ctx context.Context, db *sql.DB, hasFormat string) (version int, err error) {
	q := &session{ctx: ctx, on: db}
	if q.exists(hasFormat) {
		version = q.format("SELECT version FROM mergerlab_format")
	}
	return version, q.err
}

// format runs a statement that returns the store's format. It fails the session if this release does not know that format.
func (q *session) format(statement string) (version int) {
	q.one([]any{&version}, statement)
	if version > len(migrations) {
		q.fail(NewerError(version))
	}
	return version
}

// Check reports whether the store can be reached, and still has a format that this release knows.
func (s *Store) Check(ctx context.Context) error {
	return s.read(ctx, func(q *session) { q.format("SELECT version FROM mergerlab_format") })
}

// migrate brings the store from a format to the latest. It commits each format by itself, so that it can be interrupted.
func (s *Store) migrate(ctx context.Context, from int) error {
	migrator, err := rivermigrate.New(s.Driver, &rivermigrate.Config{Logger: slog.New(slog.DiscardHandler)})
	if err != nil {
		return err
	}
	for version := from; version < len(migrations); version++ {
		next := migrations[version]
		if version == 0 || next.river > migrations[version-1].river {
			options := &rivermigrate.MigrateOpts{TargetVersion: next.river}
			if _, err := migrator.Migrate(ctx, rivermigrate.DirectionUp, options); err != nil {
				return err
			}
		}
		q := &session{ctx: ctx}
		s.transact(q, s.writer, func(q *session) {
			for _, statement := range next.statements {
				q.exec(statement)
			}
			q.exec("UPDATE mergerlab_format SET version = $1", version+1)
		})
		if q.err != nil {
			return q.err
		}
	}
	return nil
}
