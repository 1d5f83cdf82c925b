package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/riverqueue/river"
)

// A statement in PostgreSQL may take as long as a worker's lease, within these bounds.
const (
	leastPatience = 5 * time.Second
	mostPatience  = time.Minute
)

// OpenDir opens the SQLite store in a folder, which it makes if need be.
func OpenDir(ctx context.Context, dir string) (*Store, error) {
	s := &Store{Exclusive: true}
	if err := s.openSQLite(ctx, dir); err != nil {
		return nil, s.abandon("in "+dir, err)
	}
	return s, nil
}

// OpenURL opens the store in a PostgreSQL database, whose workers have a lease.
func OpenURL(ctx context.Context, address string, lease time.Duration) (*Store, error) {
	s := &Store{patience: min(max(lease, leastPatience), mostPatience)}
	if err := s.openPostgres(ctx, address); err != nil {
		return nil, s.abandon("in PostgreSQL", err)
	}
	return s, nil
}

// keep gives a database a fixed number of connections, and has the store close it.
func (s *Store) keep(db *sql.DB, connections int) *sql.DB {
	db.SetMaxOpenConns(connections)
	db.SetMaxIdleConns(connections)
	s.closers = append(s.closers, db.Close)
	return db
}

// openQueue is the last step of opening either database. It makes the store ready for submissions.
func (s *Store) openQueue() (err error) {
	s.submitting = make(chan struct{}, 1)
	s.queue, err = river.NewClient(s.Driver, &river.Config{Logger: slog.Default(), FetchCooldown: FetchCooldown})
	return err
}

// abandon closes a store that could not be opened, and says why it could not.
func (s *Store) abandon(where string, err error) error {
	_ = s.Close() // The first error says more.
	if isFull(err) {
		err = fmt.Errorf("its disk is full: %w", err)
	}
	// A failed connection lists every attempt, of which the last says most.
	if failed, connecting := errors.AsType[*pgconn.ConnectError](err); connecting {
		attempts := strings.Split(failed.Unwrap().Error(), "\n")
		err = errors.New(strings.TrimSpace(attempts[len(attempts)-1]))
	}
	return fmt.Errorf("cannot open the job store %s: %w", where, err)
}
