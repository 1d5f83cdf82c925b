package jobs

import (
	"context"
	"crypto/rand"
	"database/sql"
	"log/slog"
	"time"

	"github.com/riverqueue/river"
	"golang.org/x/time/rate"

	"github.com/mergerlab/mergerlab/internal/jobs/store"
)

// newClient returns the River client that hands work to this process, or nil if the process works no jobs. The work
// stops when the context ends.
func (e *Engine) newClient(ctx context.Context) (*river.Client[*sql.Tx], error) {
	queues := e.queues()
	if len(queues) == 0 {
		return nil, nil
	}
	work := func(_ context.Context, job *river.Job[store.Args]) error { return e.work(ctx, job.ID) }
	workers := river.NewWorkers()
	river.AddWorker(workers, river.WorkFunc(work))
	logs := sparing{
		Handler:   slog.Default().Handler(),
		sometimes: &rate.Sometimes{Interval: 10 * time.Second},
	}
	return river.NewClient(e.store.Driver, &river.Config{
		ID:                rand.Text(),
		Queues:            queues,
		Workers:           workers,
		JobTimeout:        -1, // A job may run for any time. Its lease shows that its worker lives.
		FetchCooldown:     store.FetchCooldown,
		Logger:            slog.New(logs),
		ReindexerSchedule: river.NeverSchedule(),
	})
}

// queues returns the queues that this process works. Each of its services has a queue of jobs and a queue of children.
func (e *Engine) queues() map[string]river.QueueConfig {
	if e.Workers <= 0 {
		return nil
	}
	queues := map[string]river.QueueConfig{}
	config := river.QueueConfig{MaxWorkers: e.Workers}
	for name, method := range e.methods {
		if e.services.Has(method.Path()) {
			queues[store.Queue(name, false)] = config
			queues[store.Queue(name, true)] = config
		}
	}
	return queues
}

// startWorkers reports whether River could start, which it cannot while the store is away.
func startWorkers(ctx context.Context, client *river.Client[*sql.Tx]) bool {
	// River stops with its context too, but would not wait for jobs to be given back.
	if err := client.Start(context.WithoutCancel(ctx)); err != nil {
		slog.Warn("the workers cannot start yet", "error", err)
		return false
	}
	return true
}

// sparing is the handler of River's logs. It passes on warnings and errors alone, and only now and then.
type sparing struct {
	slog.Handler
	sometimes *rate.Sometimes
}

func (h sparing) Enabled(_ context.Context, level slog.Level) bool { return level >= slog.LevelWarn }

func (h sparing) Handle(ctx context.Context, record slog.Record) (err error) {
	h.sometimes.Do(func() { err = h.Handler.Handle(ctx, record) })
	return err
}
