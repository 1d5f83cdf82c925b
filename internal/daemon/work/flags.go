package work

import (
	"errors"
	"flag"
	"math"
	"runtime"
	"strings"
	"time"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"github.com/dustin/go-humanize"

	"github.com/mergerlab/mergerlab/internal/daemon"
	"github.com/mergerlab/mergerlab/internal/jobs"
	"github.com/mergerlab/mergerlab/internal/limit"
)

const (
	// maxWorkers is the most that River takes for one queue.
	maxWorkers = 10_000
	// leastMemory catches a --max-memory that was given without its unit.
	leastMemory = 16 << 20
	// shortestLease leaves room for several of a worker's beats.
	shortestLease = 2 * time.Second
)

// Flags are the flags of a server that solves.
type Flags struct {
	jobs      jobs.Settings
	database  string
	maxSolves int
	memory    size
}

// NewFlags adds the flags to a set.
func NewFlags(set *flag.FlagSet) *Flags {
	cores := runtime.GOMAXPROCS(0)
	threeQuarters := machineMemory() / 4 * 3
	f := &Flags{memory: size(min(threeQuarters, math.MaxInt64))}

	set.StringVar(&f.database, "database", "",
		"keep jobs in the PostgreSQL database at this `URL`, and share them with its other servers "+
			"(default $MERGERLAB_DATABASE)")
	set.IntVar(&f.jobs.Workers, "workers", cores, "the jobs of each service to run at a time; 0 only queues them")
	set.IntVar(&f.maxSolves, "max-solves", max(16, 4*cores), "the direct calls to solve at a time")
	set.Var(&f.memory, "max-memory", "the memory that all solves may expect to use, as a `size`")
	set.IntVar(&f.jobs.MaxQueue, "max-queue", 1000, "the unfinished jobs past which more are refused")
	set.IntVar(&f.jobs.MaxCrashes, "max-crashes", 6,
		"fail a job once this many workers have died under it with no child finished in between")
	set.Func("max-age",
		"delete results and unused uploads after this `time`, such as 30d or 12h; by default they are kept", f.setMaxAge)
	set.DurationVar(&f.jobs.Lease, "lease", 15*time.Second,
		"take over the work of a process that has been silent for this `time`")
	limit.AddFlags(set, limit.OnWork...)
	return f
}

// check refuses the values that are out of range.
func (f *Flags) check() error {
	switch {
	case f.jobs.Workers < 0 || f.jobs.Workers > maxWorkers:
		return daemon.BadFlag("--workers must be from 0 to %d", maxWorkers)
	case f.maxSolves < 0 || f.jobs.MaxQueue < 0:
		return daemon.BadFlag("--max-solves and --max-queue cannot be negative; 0 refuses everything")
	case f.memory < leastMemory:
		return daemon.BadFlag("--max-memory is %s, in which no solve fits; give it a unit, as in 4GiB", &f.memory)
	case f.jobs.MaxCrashes < 1 || f.jobs.MaxCrashes > math.MaxInt32 || f.jobs.Lease < shortestLease:
		return daemon.BadFlag("--max-crashes must be at least 1, and --lease at least %s", shortestLease)
	}
	return nil
}

func (f *Flags) setMaxAge(value string) error {
	age, err := parseAge(value)
	if err != nil || age < 0 {
		return errors.New("it must be a time such as 30d, 12h or 90m")
	}
	f.jobs.MaxAge = age
	return nil
}

// parseAge is like [time.ParseDuration], but also takes a number of days, such as 30d.
func parseAge(value string) (time.Duration, error) {
	const hoursPerDay = 24
	days, inDays := strings.CutSuffix(value, "d")
	if !inDays {
		return time.ParseDuration(value)
	}
	asHours, err := time.ParseDuration(days + "h")
	if err != nil {
		return 0, err
	}
	// The cap keeps the product from overflowing.
	return hoursPerDay * min(asHours, math.MaxInt64/hoursPerDay), nil
}

// size is a flag in bytes, such as 512MiB.
type size int64

func (s *size) String() string { return strings.ReplaceAll(humanize.IBytes(uint64(*s)), " ", "") }

func (s *size) Set(value string) error {
	bytes, err := humanize.ParseBytes(value)
	if err != nil || size(bytes) <= 0 {
		return errors.New("it must be a size, such as 512MiB or 8GiB")
	}
	*s = size(bytes)
	return nil
}

// machineMemory returns the container's limit, or else the machine's memory.
func machineMemory() uint64 {
	least := uint64(math.MaxUint64)
	for _, ask := range []memlimit.Provider{memlimit.FromCgroup, memlimit.FromSystem} {
		bytes, err := ask()
		if err == nil && bytes > 0 {
			least = min(least, bytes)
		}
	}
	return least
}
