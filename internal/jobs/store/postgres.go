package store

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/riverqueue/river/riverdriver/riverdatabasesql"
)

const (
	// One process has this many connections to PostgreSQL for its statements, and for its workers' beats.
	statementConnections = 6
	beatConnections      = 2
	// connectTime bounds the wait for a connection, unless the address has a bound of its own.
	connectTime = 5 * time.Second
)

func (s *Store) openPostgres(ctx context.Context, address string) error {
	if !strings.HasPrefix(address, "postgres://") && !strings.HasPrefix(address, "postgresql://") {
		return errors.New("its address must start with postgres://")
	}
	config, err := pgxpool.ParseConfig(address)
	if err != nil {
		return err
	}
	if config.ConnConfig.ConnectTimeout == 0 {
		config.ConnConfig.ConnectTimeout = connectTime
	}
	// A machine that vanishes within a transaction must not keep its locks.
	config.ConnConfig.RuntimeParams["idle_in_transaction_session_timeout"] = fmt.Sprint(s.patience.Milliseconds() / 2)

	s.writer = s.keep(stdlib.OpenDB(*config.ConnConfig), statementConnections)
	s.beats = s.keep(stdlib.OpenDB(*config.ConnConfig), beatConnections)
	s.reader = s.writer

	// River hears of new work through connections of another pool.
	listeners, err := pgxpool.NewWithConfig(ctx, config)
	if err != nil {
		return err
	}
	s.closers = append(s.closers, func() error {
		listeners.Close()
		return nil
	})
	s.Driver = riverdatabasesql.NewWithPgxListener(s.writer, listeners)

	if err := s.migrateAlone(ctx, listeners); err != nil {
		return err
	}
	return s.openQueue()
}

// migrateAlone holds a lock while it migrates, so that processes which start together migrate one at a time.
func (s *Store) migrateAlone(ctx context.Context, pool *pgxpool.Pool) error {
	pooled, err := pool.Acquire(ctx)
	if err != nil {
		return err
	}
	holder := pooled.Hijack()
	defer holder.Close(ctx) // Closing the connection drops the lock.
	if _, err := holder.Exec(ctx, "SELECT pg_advisory_lock(hashtext('mergerlab'))"); err != nil {
		return err
	}

	version, err := readFormat(ctx, s.writer, "SELECT 1 WHERE to_regclass('mergerlab_format') IS NOT NULL")
	if err != nil {
		return err
	}
	return s.migrate(ctx, version)
}
