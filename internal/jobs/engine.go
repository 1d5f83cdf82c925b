// Package jobs runs any model method as a durable job, and serves jobs and uploads over gRPC.
//
// River's queues hand each job to a worker. River would notice a dead worker only by a job's age, so a worker
// also renews a lease, and any process queues the work again when the renewals stop. A job's loops of
// [parallel.Batches] become child jobs, whose results are kept. A job that starts again runs from its
// beginning, and finds those results in place.
package jobs

import (
	"context"
	"database/sql"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/riverqueue/river"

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

const (
	// checkTime bounds the wait for the store to say that it is well.
	checkTime = 3 * time.Second
	// sweepEvery is the longest time between two searches for results and uploads that have expired.
	sweepEvery = 10 * time.Second
)

// Settings say how one process works and keeps jobs.
type Settings struct {
	// Workers is the number of each service's jobs that the process runs at a time. It runs as many children besides.
	Workers int
	// MaxQueue bounds the unfinished jobs in the store.
	MaxQueue int
	// MaxCrashes is the number of workers that a job may lose without finishing a child.
	MaxCrashes int
	// Lease is the silence after which a worker counts as dead.
	Lease time.Duration
	// MaxAge, if not 0, is how long results and unused uploads are kept.
	MaxAge time.Duration
	// Memory is the pool that jobs share with the process's direct calls.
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
	// unwell says that the store failed its last check.
	unwell atomic.Bool
	// waiting counts the calls that are waiting for jobs.
	waiting atomic.Int64

	mu sync.Mutex
	// tasks holds the work in this process, by ticket.
	tasks map[int64]*task
	// loops holds the runs of methods that children can join.
	loops map[loopKey]*loop
}

// New returns an engine that does no work until it is run.
func New(s *store.Store, settings Settings, services ...server.Service) *Engine {
	return &Engine{
		Settings: settings,
		store:    s,
		services: server.NewLocal(services...),
		methods:  scenario.Methods(),
		stopping: make(chan struct{}),
		tasks:    map[int64]*task{},
		loops:    map[loopKey]*loop{},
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
	go build() // The build's name may need the program's file, which an upgrade could replace later.

	watcher := &leases{Engine: e}
	if e.store.Exclusive {
		// No other process has this store, so every lease in it belongs to a dead worker.
		watcher.rescue(ctx, 0)
	}
	client, err := e.newClient(ctx)
	if err != nil {
		return err
	}
	err = e.maintain(ctx, client, watcher)

	// Ending the context makes the workers give their jobs back, and River waits for them.
	stop()
	if client != nil {
		deadline, cancel := context.WithTimeout(context.WithoutCancel(ctx), 2*handBackTime)
		defer cancel()
		_ = client.Stop(deadline) // What is not given back is rescued when its lease ends.
	}
	return err
}

// maintain does the engine's rounds until the context ends or the store can no longer be used. Each round starts the
// workers if they have not started, checks the store, rescues dead workers' jobs and deletes what has expired.
func (e *Engine) maintain(ctx context.Context, client *river.Client[*sql.Tx], watcher *leases) error {
	var (
		err   error
		swept time.Time
	)
	mustStart := client != nil
	for err == nil && ctx.Err() == nil {
		if mustStart {
			started := startWorkers(ctx, client)
			mustStart = !started
		}
		err = e.check(ctx)
		watcher.rescue(ctx, e.Lease)
		if e.MaxAge > 0 && time.Since(swept) > min(e.MaxAge/2, sweepEvery) {
			swept = time.Now()
			_ = e.store.Expire(ctx, store.Now().Add(-e.MaxAge)) // The store logs its failures.
		}
		pause(ctx, min(time.Second, e.Lease/4))
	}
	return err
}

// check records whether the store is well. It returns only an error that will not pass.
func (e *Engine) check(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, checkTime)
	defer cancel()
	err := e.store.Check(ctx)
	e.unwell.Store(err != nil)
	if errors.As(err, new(store.NewerError)) {
		return errors.New("a later release has migrated the job store: " + err.Error())
	}
	return nil
}
