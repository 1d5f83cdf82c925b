package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/gofrs/flock"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver/riverdatabasesql"
	"github.com/riverqueue/river/riverdriver/riversqlite"
)

// OpenDir opens the SQLite store in a folder, which it makes if need be.
func OpenDir(ctx context.Context, dir string) (*Store, error) {
	s := &Store{Exclusive: true}
	return s.opened(s.openDir(ctx, dir), "in "+dir)
}

// OpenURL opens the store in a PostgreSQL database, whose workers have a lease.
func OpenURL(ctx context.Context, address string, lease time.Duration) (*Store, error) {
	s := &Store{patience: min(max(lease, 5*time.Second), time.Minute)}
	return s.opened(s.openURL(ctx, address), "in PostgreSQL")
}

func (s *Store) opened(err error, where string) (*Store, error) {
	if s.submitting = make(chan struct{}, 1); err == nil {
		s.queue, err = river.NewClient(s.Driver, &river.Config{Logger: slog.Default(), FetchCooldown: FetchCooldown})
	}
	if err == nil {
		return s, nil
	}
	if _ = s.Close(); isFull(err) {
		err = fmt.Errorf("its disk is full: %w", err)
	}
	// A failed connection lists every attempt, of which the last says most.
	if failed, is := errors.AsType[*pgconn.ConnectError](err); is {
		attempts := strings.Split(failed.Unwrap().Error(), "\n")
		err = errors.New(strings.TrimSpace(attempts[len(attempts)-1]))
	}
	return nil, fmt.Errorf("cannot open the job store %s: %w", where, err)
}

func (s *Store) openDir(ctx context.Context, dir string) error {
	path, err := filepath.Abs(filepath.Join(dir, "jobs.db"))
	if err = errors.Join(err, os.MkdirAll(dir, 0o700)); err != nil {
		return err
	}
	// The system drops the lock when its process ends, however that happens.
	lock := flock.New(filepath.Join(dir, "lock"))
	if locked, err := lock.TryLock(); err != nil {
		return err
	} else if !locked {
		return errors.New("another server is using it; give each its own --data-dir, or let them share a --database")
	}
	s.closers = append(s.closers, lock.Close)
	connect := func(options string, connections int) (*sql.DB, error) {
		address := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"), RawQuery: "_pragma=busy_timeout(10000)&" + options}
		db, err := sql.Open("sqlite", address.String())
		if err == nil {
			db.SetMaxOpenConns(connections)
			db.SetMaxIdleConns(connections)
			s.closers = append(s.closers, db.Close)
		}
		return db, err
	}
	const hasFormat = "SELECT 1 FROM sqlite_schema WHERE name = 'mergerlab_format'"
	version := 0
	if _, err := os.Stat(path); !errors.Is(err, fs.ErrNotExist) {
		unwritten, err := connect("mode=ro", 1)
		if err != nil {
			return err
		}
		if version, err = readFormat(ctx, unwritten, hasFormat); errors.Join(err, unwritten.Close()) != nil {
			return err
		}
	}
	// With synchronous FULL, what was acknowledged survives a loss of power too.
	s.writer, err = connect("_txlock=immediate&_pragma=auto_vacuum(FULL)&_pragma=journal_mode(WAL)&_pragma=synchronous(FULL)&_pragma=foreign_keys(1)&_pragma=journal_size_limit(67108864)", 1)
	if err != nil {
		return err
	}
	s.Driver, s.beats = riversqlite.New(s.writer), s.writer
	if err := s.migrate(ctx, version); err != nil {
		return err
	}
	if s.reader, err = connect("_pragma=query_only(1)", 4); err != nil {
		return err
	}
	opened, err := os.Stat(path)
	s.inPlace = func() error {
		if now, err := os.Stat(path); err != nil || !os.SameFile(opened, now) {
			return fmt.Errorf("%s has been removed or replaced; restart the server", path)
		}
		return nil
	}
	return err
}

func (s *Store) openURL(ctx context.Context, address string) error {
	if !strings.HasPrefix(address, "postgres://") && !strings.HasPrefix(address, "postgresql://") {
		return errors.New("its address must start with postgres://")
	}
	config, err := pgxpool.ParseConfig(address)
	if err != nil {
		return err
	}
	if config.ConnConfig.ConnectTimeout == 0 {
		config.ConnConfig.ConnectTimeout = 5 * time.Second
	}
	// A machine that vanishes within a transaction must not keep its locks.
	config.ConnConfig.RuntimeParams["idle_in_transaction_session_timeout"] = fmt.Sprint(s.patience.Milliseconds() / 2)
	connect := func(connections int) *sql.DB {
		db := stdlib.OpenDB(*config.ConnConfig)
		db.SetMaxOpenConns(connections)
		db.SetMaxIdleConns(connections)
		s.closers = append(s.closers, db.Close)
		return db
	}
	s.writer, s.beats = connect(6), connect(2)
	s.reader = s.writer
	listeners, err := pgxpool.NewWithConfig(ctx, config)
	if err != nil {
		return err
	}
	s.closers = append(s.closers, func() error { listeners.Close(); return nil })
	s.Driver = riverdatabasesql.NewWithPgxListener(s.writer, listeners)

	// Processes that start together migrate one at a time. Closing the connection drops the lock.
	pooled, err := listeners.Acquire(ctx)
	if err != nil {
		return err
	}
	lock := pooled.Hijack()
	defer lock.Close(ctx)
	if _, err := lock.Exec(ctx, "SELECT pg_advisory_lock(hashtext('mergerlab'))"); err != nil {
		return err
	}
	version, err := readFormat(ctx, s.writer, "SELECT 1 WHERE to_regclass('mergerlab_format') IS NOT NULL")
	if err != nil {
		return err
	}
	return s.migrate(ctx, version)
}
