//go:build unix

package store

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestAStoreOfALaterReleaseIsRefused(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		check(t, f.Check(t.Context()))
		later := NewerError(len(migrations) + 1)
		f.execute("UPDATE mergerlab_format SET version = $1", int(later))

		if err := f.Check(t.Context()); !errors.Is(err, later) {
			t.Errorf("the check gives %v", err)
		}
		if _, err := f.Submit(t.Context(), submission("a"), roomy); !errors.Is(err, later) {
			t.Errorf("a submission gives %v", err)
		}
		check(t, f.Close())
		if _, err := f.open(); !errors.Is(err, later) {
			t.Errorf("opening gives %v", err)
		}
	})
}

func TestOnlyTheDatabasesOwnFailuresAreTransient(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		_, err := f.Job(t.Context(), alice, "absent")
		equal(t, "whether a missing job is transient", Transient(err), false)

		cancelled, cancel := context.WithCancel(t.Context())
		cancel()
		if _, err := f.Job(cancelled, alice, "absent"); !errors.Is(err, context.Canceled) {
			t.Errorf("a cancelled call gives %v", err)
		}

		check(t, f.Close())
		_, err = f.Job(t.Context(), alice, "absent")
		equal(t, "whether a lost database is transient", Transient(err), true)
	})
}

func TestAFolderServesOneStoreAtATime(t *testing.T) {
	dir := t.TempDir()
	f := newFixture(t, func() (*Store, error) { return OpenDir(t.Context(), dir) })
	_, err := f.open()
	if err == nil || !strings.Contains(err.Error(), "another server is using it") {
		t.Errorf("opening the folder again gives %v", err)
	}
	f.reopen()
}

// SQLite would go on writing to the removed file, and the job would be lost at the next restart.
func TestAStoreWhoseFileWasRemovedTakesNoJob(t *testing.T) {
	dir := t.TempDir()
	f := newFixture(t, func() (*Store, error) { return OpenDir(t.Context(), dir) })
	check(t, os.Remove(filepath.Join(dir, "jobs.db")))
	if _, err := f.Submit(t.Context(), submission("a"), roomy); !errors.Is(err, ErrUnreachable) {
		t.Errorf("a submission gives %v", err)
	}
}
