// Package jobs runs any model method as a durable job, and serves jobs and uploads over gRPC.
//
// River's queues hand each job to a worker. River would notice a dead worker only by a job's age, so a worker
// also renews a lease, and any process queues the work again when that stops. A job's loops of
// [parallel.Batches] become child jobs, whose results are kept. A job that starts again runs from its
// beginning, and finds those results in place.
package jobs

import (
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/riverqueue/river"
	"golang.org/x/time/rate"

	"github.com/mergerlab/mergerlab/internal/budget"
	"github.com/mergerlab/mergerlab/internal/jobs/store"
	"github.com/mergerlab/mergerlab/internal/scenario"
	"github.com/mergerlab/mergerlab/internal/server"

	// Any process takes submissions for any service.
	_ "github.com/mergerlab/mergerlab/proto/gen/mergerlab/auction/v1"
	_ "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	_ "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	_ "github.com/mergerlab/mergerlab/proto/gen/mergerlab/retail/v1"
)

// Settings are one process's.
type Settings struct {
	// Workers is the jobs of each service that it runs at a time, and again the children.
	Workers int
	// MaxQueue bounds the unfinished jobs in the store.
	MaxQueue int
	// MaxCrashes is the workers that a job may lose without finishing a child.
	MaxCrashes int
	// Lease is the silence after which a worker counts as dead.
	Lease time.Duration
	// MaxAge, if not 0, is how long results and unused uploads are kept.
	MaxAge time.Duration
	Memory *budget.Pool
}

// Engine works a store's jobs with some services, and answers calls about them.
type Engine struct {
	Settings
	store    *store.Store
	services *server.Local
	methods  map[string]scenario.Method
	// stopping is closed when [Engine.Run]'s context ends.
	stopping chan struct{}
	unwell   atomic.Bool
	waiting  atomic.Int64

	mu sync.Mutex
	// tasks holds the work in this process, by ticket.
	tasks map[int64]*task
	loops map[loopKey]*loop
}

// New returns an engine that does no work until it is run.
func New(s *store.Store, settings Settings, services ...server.Service) *Engine {
	return &Engine{
		Settings: settings, store: s, services: server.NewLocal(services...), methods: scenario.Methods(),
		stopping: make(chan struct{}), tasks: map[int64]*task{}, loops: map[loopKey]*loop{},
	}
}

// Healthy reports whether the store answered when it was last asked.
func (e *Engine) Healthy() bool { return !e.unwell.Load() }

// Run works until the context ends, and then gives its running jobs back to the queue. It ends early if a later
// release migrates the store.
func (e *Engine) Run(ctx context.Context) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	context.AfterFunc(ctx, func() { close(e.stopping) })
	go build() // Before the program's file can be replaced.
	leases := &leases{Engine: e}
	if e.store.Exclusive {
		leases.rescue(ctx, 0)
	}
	client, err := e.newClient(ctx)
	if err != nil {
		return err
	}
	started := client == nil
	for swept := (time.Time{}); err == nil && ctx.Err() == nil; pause(ctx, min(time.Second, e.Lease/4)) {
		if !started {
			// River stops with its context too, but would not wait for jobs to be given back.
			failure := client.Start(context.WithoutCancel(ctx))
			if started = failure == nil; !started {
				slog.Warn("the workers cannot start yet", "error", failure)
			}
		}
		err = e.check(ctx)
		if leases.rescue(ctx, e.Lease); e.MaxAge > 0 && time.Since(swept) > min(e.MaxAge/2, 10*time.Second) {
			swept = time.Now()
			_ = e.store.Expire(ctx, store.Now().Add(-e.MaxAge)) // The store logs its failures.
		}
	}
	if stop(); client != nil {
		deadline, cancel := context.WithTimeout(context.WithoutCancel(ctx), 2*handBackTime)
		defer cancel()
		_ = client.Stop(deadline) // What is not given back is rescued when its lease ends.
	}
	return err
}

// check returns only an error that will not pass.
func (e *Engine) check(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, 3*time.Second)
	defer cancel()
	err := e.store.Check(ctx)
	if e.unwell.Store(err != nil); errors.As(err, new(store.NewerError)) {
		return errors.New("a later release has migrated the job store: " + err.Error())
	}
	return nil
}

// newClient returns nil if this process works no jobs. Work stops when the context ends.
func (e *Engine) newClient(ctx context.Context) (*river.Client[*sql.Tx], error) {
	queues, workers := map[string]river.QueueConfig{}, river.NewWorkers()
	for name, method := range e.methods {
		if e.Workers > 0 && e.services.Has(method.Path()) {
			queues[store.Queue(name, false)], queues[store.Queue(name, true)] = river.QueueConfig{MaxWorkers: e.Workers}, river.QueueConfig{MaxWorkers: e.Workers}
		}
	}
	if len(queues) == 0 {
		return nil, nil
	}
	river.AddWorker(workers, river.WorkFunc(func(_ context.Context, job *river.Job[store.Args]) error { return e.work(ctx, job.ID) }))
	return river.NewClient(e.store.Driver, &river.Config{
		ID: rand.Text(), Queues: queues, Workers: workers, JobTimeout: -1, FetchCooldown: store.FetchCooldown,
		Logger: slog.New(sparing{slog.Default().Handler(), &rate.Sometimes{Interval: 10 * time.Second}}), ReindexerSchedule: river.NeverSchedule(),
	})
}

// sparing passes on warnings and errors alone, and only now and then.
type sparing struct {
	slog.Handler
	sometimes *rate.Sometimes
}

func (h sparing) Enabled(_ context.Context, level slog.Level) bool { return level >= slog.LevelWarn }

func (h sparing) Handle(ctx context.Context, record slog.Record) (err error) {
	h.sometimes.Do(func() { err = h.Handler.Handle(ctx, record) })
	return err
}

// pause reports whether the context outlasts it.
func pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}
