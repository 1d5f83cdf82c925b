package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/gofrs/flock"
	"github.com/riverqueue/river/riverdriver/riversqlite"
)

// The options of connections to SQLite, as the query of a URL.
const (
	// Every connection waits up to ten seconds for a lock.
	commonOptions = "_pragma=busy_timeout(10000)"

	writerOptions = "_txlock=immediate" +
		"&_pragma=auto_vacuum(FULL)" +
		"&_pragma=journal_mode(WAL)" +
		"&_pragma=synchronous(FULL)" + // What was acknowledged survives a loss of power too.
		"&_pragma=foreign_keys(1)" +
		"&_pragma=journal_size_limit(67108864)" // 64 MiB

	readerOptions = "_pragma=query_only(1)"
)

// sqliteReaders is the number of connections that read. SQLite has one writer at a time, so one connection writes.
const sqliteReaders = 4

func (s *Store) openSQLite(ctx context.Context, dir string) error {
	path, err := filepath.Abs(filepath.Join(dir, "jobs.db"))
	if err != nil {
		return err
	}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	if err := s.lockFolder(dir); err != nil {
		return err
	}
	version, err := s.sqliteFormat(ctx, path)
	if err != nil {
		return err
	}

	s.writer, err = s.connectSQLite(path, writerOptions, 1)
	if err != nil {
		return err
	}
	s.beats = s.writer
	s.Driver = riversqlite.New(s.writer)
	if err := s.migrate(ctx, version); err != nil {
		return err
	}
	s.reader, err = s.connectSQLite(path, readerOptions, sqliteReaders)
	if err != nil {
		return err
	}
	s.inPlace, err = watchFile(path)
	if err != nil {
		return err
	}
	return s.openQueue()
}

// lockFolder keeps other servers out of a folder. The system drops the lock when its process ends, however that happens.
func (s *Store) lockFolder(dir string) error {
	lock := flock.New(filepath.Join(dir, "lock"))
	locked, err := lock.TryLock()
	if err != nil {
		return err
	}
	if !locked {
		return errors.New("another server is using it; give each its own --data-dir, or let them share a --database")
	}
	s.closers = append(s.closers, lock.Close)
	return nil
}

// sqliteFormat returns the format of a database's file, or 0 if there is no file. It opens the file for reading only,
// so that a later release's store is refused unchanged.
func (s *Store) sqliteFormat(ctx context.Context, path string) (int, error) {
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		return 0, nil
	}
	db, err := s.connectSQLite(path, "mode=ro", 1)
	if err != nil {
		return 0, err
	}
	defer db.Close()
	return readFormat(ctx, db, "SELECT 1 FROM sqlite_schema WHERE name = 'mergerlab_format'")
}

func (s *Store) connectSQLite(path, options string, connections int) (*sql.DB, error) {
	address := url.URL{
		Scheme:   "file",
		Path:     "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"), // On Windows a path starts with its drive.
		RawQuery: commonOptions + "&" + options,
	}
	db, err := sql.Open("sqlite", address.String())
	if err != nil {
		return nil, err
	}
	return s.keep(db, connections), nil
}

// watchFile returns a check that a path still leads to the file that it leads to now.
func watchFile(path string) (func() error, error) {
	opened, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	inPlace := func() error {
		now, err := os.Stat(path)
		if err != nil || !os.SameFile(opened, now) {
			return fmt.Errorf("%s has been removed or replaced; restart the server", path)
		}
		return nil
	}
	return inPlace, nil
}
