package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"time"
)

// slowestTransfer is the bytes a second at which a large value must travel.
const slowestTransfer = 256 << 10

var errSilent = errors.New("the database did not answer in time")

// querier is a database or a transaction.
type querier interface {
	ExecContext(context.Context, string, ...any) (sql.Result, error)
	QueryContext(context.Context, string, ...any) (*sql.Rows, error)
}

// session runs statements until one fails, and keeps that error. Later statements then do nothing and find no rows.
type session struct {
	ctx context.Context
	on  querier
	err error

	// watchdog, unless nil, ends ctx when a statement is late.
	watchdog *time.Timer
	// patience is how long a small statement may take.
	patience time.Duration
	// expected is the bytes that a statement may return.
	expected int
}

// exec runs a statement, and reports whether it changed any row.
func (q *session) exec(statement string, args ...any) (changed bool) {
	q.allowTime(args)
	if q.err != nil {
		return false
	}
	result, err := q.on.ExecContext(q.ctx, statement, args...)
	if err != nil {
		q.err = err
		return false
	}
	rows, err := result.RowsAffected()
	q.err = err
	return rows > 0
}

// each scans every row into some variables, and calls visit.
func (q *session) each(into []any, visit func(), statement string, args ...any) {
	q.allowTime(args)
	if q.err != nil {
		return
	}
	rows, err := q.on.QueryContext(q.ctx, statement, args...)
	if err != nil {
		q.err = err
		return
	}
	for rows.Next() {
		q.err = rows.Scan(into...)
		if q.err != nil {
			break
		}
		visit()
	}
	q.err = errors.Join(q.err, rows.Err(), rows.Close())
}

// one scans a row into some variables, and reports whether there was a row.
func (q *session) one(into []any, statement string, args ...any) (found bool) {
	q.each(into, func() { found = true }, statement, args...)
	return found
}

// exists reports whether a query of the form SELECT 1 has a row.
func (q *session) exists(query string, args ...any) bool {
	return q.one([]any{new(int)}, query, args...)
}

// large reads one value from the rows that follow FROM. It asks for the value's size first, and allows time for that.
func (q *session) large(value *[]byte, column, from string, args ...any) (found bool) {
	found = q.one([]any{&q.expected}, "SELECT length("+column+") FROM "+from, args...)
	if !found {
		return false
	}
	return q.one([]any{value}, "SELECT "+column+" FROM "+from, args...)
}

// fail ends the session with an error, unless a statement already has.
func (q *session) fail(err error) {
	if q.err == nil {
		q.err = err
	}
}

// allowTime restarts the watchdog for a statement with some arguments.
func (q *session) allowTime(args []any) {
	if q.watchdog == nil {
		return
	}
	sent := 0
	for _, arg := range args {
		value, _ := arg.([]byte)
		sent += len(value)
	}
	transferSeconds := (sent + q.expected) / slowestTransfer
	wait := q.patience + time.Duration(transferSeconds)*time.Second
	q.watchdog.Reset(wait)

	// PostgreSQL counts the time in which it receives a statement as idle, so it too must wait longer for a large one.
	if sent >= slowestTransfer && q.err == nil {
		setting := fmt.Sprint("SET LOCAL idle_in_transaction_session_timeout = ", wait.Milliseconds())
		_, q.err = q.on.ExecContext(q.ctx, setting)
	}
}

// notNull returns bytes that are stored as an empty value, where nil would be stored as NULL.
func notNull(value []byte) []byte {
	if value == nil {
		return []byte{}
	}
	return value
}

// read runs statements outside any transaction.
func (s *Store) read(ctx context.Context, work func(*session)) error {
	return s.watched(ctx, s.reader, work)
}

// write runs statements in one transaction, which is rolled back if the session fails.
func (s *Store) write(ctx context.Context, work func(*session)) error {
	return s.writeTo(ctx, s.writer, work)
}

func (s *Store) writeTo(ctx context.Context, db *sql.DB, work func(*session)) error {
	return s.watched(ctx, db, func(q *session) { s.transact(q, db, work) })
}

// watched runs a session, and ends it if the database falls silent, as it does after a failover.
func (s *Store) watched(ctx context.Context, db *sql.DB, run func(*session)) error {
	q := &session{ctx: ctx, on: db, patience: s.patience}
	if s.patience > 0 {
		var cancel context.CancelCauseFunc
		q.ctx, cancel = context.WithCancelCause(ctx)
		q.watchdog = time.AfterFunc(s.patience, func() { cancel(errSilent) })
		defer cancel(nil)
		defer q.watchdog.Stop()
	}
	if s.inPlace != nil {
		q.err = s.inPlace()
	}
	if q.err == nil {
		run(q)
	}
	if q.err != nil && errors.Is(context.Cause(q.ctx), errSilent) {
		// The idle connections are likely to be lost too.
		s.dropIdleConnections()
		q.err = errSilent
	}
	return explain(ctx, q.err)
}

func (s *Store) dropIdleConnections() {
	for _, db := range []*sql.DB{s.writer, s.beats} {
		db.SetMaxIdleConns(0)
		db.SetMaxIdleConns(db.Stats().MaxOpenConnections)
	}
}

// transact moves a session into a new transaction, does some work there, and commits unless the session has failed.
func (s *Store) transact(q *session, db *sql.DB, work func(*session)) {
	if s.Exclusive {
		// SQLite's writes are short, and interrupting a write would cost its only connection.
		q.ctx = context.WithoutCancel(q.ctx)
	}
	tx, err := db.BeginTx(q.ctx, nil)
	if err != nil {
		q.err = err
		return
	}
	q.on = tx
	work(q)
	if q.err != nil {
		_ = tx.Rollback() // The first error says more.
		return
	}
	q.err = tx.Commit()
}
