// Package work holds what a server needs in order to solve: its flags, its share of memory, its job store, and the
// services for tables, jobs and reports that go with any model.
package work

import (
	"cmp"
	"context"
	"os"
	"runtime/debug"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/mergerlab/mergerlab/internal/budget"
	"github.com/mergerlab/mergerlab/internal/daemon"
	"github.com/mergerlab/mergerlab/internal/inspect"
	"github.com/mergerlab/mergerlab/internal/jobs"
	"github.com/mergerlab/mergerlab/internal/jobs/store"
	"github.com/mergerlab/mergerlab/internal/report"
	"github.com/mergerlab/mergerlab/internal/server"
	jobsv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/jobs/v1"
)

// leastGoMemoryLimit is the lowest limit that the garbage collector is given, however small --max-memory is.
const leastGoMemoryLimit = 256 << 20

// OpenStore checks the flags, and opens the job store in the database or else in a folder. It returns nil if there is
// neither.
func (f *Flags) OpenStore(ctx context.Context, dir string) (*store.Store, error) {
	if err := f.check(); err != nil {
		return nil, err
	}
	database := cmp.Or(f.database, os.Getenv("MERGERLAB_DATABASE"))
	switch {
	case database != "" && dir != "":
		return nil, daemon.BadFlag("give either --data-dir or a database (--database or $MERGERLAB_DATABASE), not both")
	case database != "":
		return store.OpenURL(ctx, database, f.jobs.Lease)
	case dir != "":
		return store.OpenDir(ctx, dir)
	}
	return nil, nil
}

// Serve runs some models' services at the endpoints, within the flags' limits, until the context ends. If the store is
// not nil, Serve also works its jobs, and closes it at the end.
func (f *Flags) Serve(ctx context.Context, e *server.Endpoints, models []server.Service, s *store.Store) error {
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(max(int64(f.memory), leastGoMemoryLimit))
	}
	memory := budget.NewPool(ctx, int64(f.memory))
	e.Admission = &server.Admission{MaxSolves: f.maxSolves, Memory: memory}
	e.Services = append(slices.Clone(models), inspect.Register)
	if s == nil {
		e.Services = append(e.Services, report.Service{}.Register)
		return e.Serve(ctx)
	}
	defer s.Close()

	// Jobs and direct calls draw on the same memory.
	settings := f.jobs
	settings.Memory = memory
	engine := jobs.New(s, settings, models...)
	e.Services = append(e.Services, engine.Register, report.Service{Job: engine.Finished}.Register)
	e.Admission.Resolve = engine.Resolve
	e.Checks = map[string]func() bool{jobsv1.JobService_ServiceDesc.ServiceName: engine.Healthy}

	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { return engine.Run(ctx) })
	group.Go(func() error { return e.Serve(ctx) })
	return group.Wait()
}
