// Package store keeps jobs, their results and uploads in SQLite or PostgreSQL, with the same statements.
//
// River hands out the work. Each of River's jobs has a ticket of the same id, which says whether the work is a whole
// job or one child of a job. A worker writes only while its ticket exists, so deleting a ticket both cancels its
// work and fences off a worker that was given up for dead. A transaction that touches several tables locks its
// job's row first.
//
// Every method runs its statements in a [session], which keeps the first error and skips the statements after it.
// That is why no statement here is followed by a check of its error.
package store

import (
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver"
)

// MaxBytes is the largest value that both databases hold.
const MaxBytes = 990_000_000

// Store is an open database. The errors of its methods have gRPC codes.
type Store struct {
	// Driver is for a River client that works tickets.
	Driver riverdriver.Driver[*sql.Tx]
	// Exclusive says that no other process has the database open.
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
	// queue adds River's jobs. It works none of them.
	queue *river.Client[*sql.Tx]
	// closers release what has been opened, in the reverse of their order.
	closers []func() error
}

// Close releases the database.
func (s *Store) Close() (err error) {
	for _, closer := range slices.Backward(s.closers) {
		err = errors.Join(err, closer())
	}
	return err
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
	// Created and ID belong to the last entry before the page. The first page has neither.
	Created Time
	ID      string
}

// clause selects the page and one more entry, given $2 and $3 for Created and ID.
func (p Page) clause() string {
	return fmt.Sprintf(" AND ($3 = '' OR (created, id) < ($2, $3)) ORDER BY created DESC, id DESC LIMIT %d", p.Size+1)
}
