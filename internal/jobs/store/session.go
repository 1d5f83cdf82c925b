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

// session runs statements until one fails, and keeps that error.
type session struct {
	ctx context.Context
	on  interface {
		ExecContext(context.Context, string, ...any) (sql.Result, error)
		QueryContext(context.Context, string, ...any) (*sql.Rows, error)
	}
	err error
	// watchdog, unless nil, ends ctx when a statement is late. expected is the bytes that one may return.
	watchdog *time.Timer
	patience time.Duration
	expected int
}

// exec reports whether the statement changed any row.
func (q *session) exec(statement string, args ...any) bool {
	var (
		result  sql.Result
		changed int64
	)
	if q.allow(args); q.err == nil {
		result, q.err = q.on.ExecContext(q.ctx, statement, args...)
	}
	if q.err == nil {
		changed, q.err = result.RowsAffected()
	}
	return changed > 0
}

// each scans every row into some variables, and calls visit.
func (q *session) each(into []any, visit func(), statement string, args ...any) {
	if q.allow(args); q.err != nil {
		return
	}
	rows, err := q.on.QueryContext(q.ctx, statement, args...)
	if q.err = err; err != nil {
		return
	}
	for q.err == nil && rows.Next() {
		if q.err = rows.Scan(into...); q.err == nil {
			visit()
		}
	}
	q.err = errors.Join(q.err, rows.Err(), rows.Close())
}

// one reports whether there is a row.
func (q *session) one(into []any, statement string, args ...any) (found bool) {
	q.each(into, func() { found = true }, statement, args...)
	return found
}

// fail ends the session with an error, unless a statement already has.
func (q *session) fail(err error) {
	if q.err == nil {
		q.err = err
	}
}

// large reads one value from the rows that follow FROM, and allows time for its size.
func (q *session) large(value *[]byte, column, from string, args ...any) (found bool) {
	return q.one([]any{&q.expected}, "SELECT length("+column+") FROM "+from, args...) && q.one([]any{value}, "SELECT "+column+" FROM "+from, args...)
}

// allow restarts the watchdog for a statement. PostgreSQL counts the time in which it receives one as idle.
func (q *session) allow(args []any) {
	if q.watchdog == nil {
		return
	}
	sent := 0
	for _, arg := range args {
		value, _ := arg.([]byte)
		sent += len(value)
	}
	wait := q.patience + time.Duration((sent+q.expected)/slowestTransfer)*time.Second
	if q.watchdog.Reset(wait); sent >= slowestTransfer && q.err == nil {
		_, q.err = q.on.ExecContext(q.ctx, fmt.Sprint("SET LOCAL idle_in_transaction_session_timeout = ", wait.Milliseconds()))
	}
}

// watched runs a session, and ends it if the database falls silent, as it does after a failover. The idle
// connections are then likely to be lost too.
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
		for _, db := range []*sql.DB{s.writer, s.beats} {
			db.SetMaxIdleConns(0)
			db.SetMaxIdleConns(db.Stats().MaxOpenConnections)
		}
		q.err = errSilent
	}
	return explain(ctx, q.err)
}

func (s *Store) read(ctx context.Context, work func(*session)) error {
	return s.watched(ctx, s.reader, work)
}

func (s *Store) write(ctx context.Context, work func(*session)) error {
	return s.writeTo(ctx, s.writer, work)
}

func (s *Store) writeTo(ctx context.Context, db *sql.DB, work func(*session)) error {
	return s.watched(ctx, db, func(q *session) { s.transact(q, db, work) })
}

func (s *Store) transact(q *session, db *sql.DB, work func(*session)) {
	if s.Exclusive { // SQLite's writes are short, and interrupting one would cost its only connection.
		q.ctx = context.WithoutCancel(q.ctx)
	}
	tx, err := db.BeginTx(q.ctx, nil)
	if q.on, q.err = tx, err; err != nil {
		return
	}
	if work(q); q.err != nil {
		_ = tx.Rollback() // The first error says more.
		return
	}
	q.err = tx.Commit()
}
