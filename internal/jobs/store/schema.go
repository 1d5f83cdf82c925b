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

// migrations[k] turns format k into format k+1. One that has been released is never edited. A later version of
// River's tables needs a new one too.
var migrations = []struct {
	river      int
	statements []string
}{{8, []string{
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
	// A job's message is its request until it ends, and then its response if it has one.
	`CREATE TABLE mergerlab_messages (job TEXT PRIMARY KEY REFERENCES mergerlab_jobs ON DELETE CASCADE, message BYTEA NOT NULL)`,
	`CREATE TABLE mergerlab_tickets (
		id BIGINT PRIMARY KEY, job TEXT NOT NULL REFERENCES mergerlab_jobs, step TEXT NOT NULL, child INTEGER NOT NULL,
		started INTEGER NOT NULL DEFAULT 0, beat BIGINT NOT NULL DEFAULT 0, UNIQUE (job, step, child))`,
	// A step's losses are the times that workers have died under its children since one finished. lost is the last.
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
}}, {8, []string{
	// A job that succeeds keeps its request for its report, beside the version that answered it.
	`CREATE TABLE mergerlab_requests (job TEXT PRIMARY KEY REFERENCES mergerlab_jobs ON DELETE CASCADE, message BYTEA NOT NULL)`,
	`INSERT INTO mergerlab_requests SELECT job, message FROM mergerlab_messages JOIN mergerlab_jobs ON id = job WHERE ended = 0`,
	`DELETE FROM mergerlab_messages WHERE job IN (SELECT job FROM mergerlab_requests)`,
	`ALTER TABLE mergerlab_messages RENAME TO mergerlab_responses`,
	`ALTER TABLE mergerlab_jobs ADD COLUMN version TEXT NOT NULL DEFAULT ''`,
}}}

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
	if q.one([]any{new(int)}, hasFormat) {
		version = q.format("SELECT version FROM mergerlab_format")
	}
	return version, q.err
}

// format fails the session if a statement returns a later one than this release knows.
func (q *session) format(statement string) (version int) {
	if q.one([]any{&version}, statement); version > len(migrations) {
		q.fail(NewerError(version))
	}
	return version
}

// Check reports whether the store can be reached, and still has a format that this release knows.
func (s *Store) Check(ctx context.Context) error {
	return s.read(ctx, func(q *session) { q.format("SELECT version FROM mergerlab_format") })
}

// migrate commits each format by itself, so that it can be interrupted.
func (s *Store) migrate(ctx context.Context, version int) error {
	migrator, err := rivermigrate.New(s.Driver, &rivermigrate.Config{Logger: slog.New(slog.DiscardHandler)})
	for ; err == nil && version < len(migrations); version++ {
		next := migrations[version]
		if version == 0 || next.river > migrations[version-1].river {
			if _, err = migrator.Migrate(ctx, rivermigrate.DirectionUp, &rivermigrate.MigrateOpts{TargetVersion: next.river}); err != nil {
				break
			}
		}
		q := &session{ctx: ctx}
		s.transact(q, s.writer, func(q *session) {
			for _, statement := range next.statements {
				q.exec(statement)
			}
			q.exec("UPDATE mergerlab_format SET version = $1", version+1)
		})
		err = q.err
	}
	return err
}
