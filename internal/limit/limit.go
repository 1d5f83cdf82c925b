// Package limit holds the limits on the size of a request that a program's flags can change. They are the
// same for every call in a process. Bounds that a model's own structure sets are constants beside that model.
package limit

import (
	"cmp"
	"flag"
	"fmt"
	"strconv"
	"strings"
	"sync/atomic"

	"github.com/dustin/go-humanize"

	"github.com/mergerlab/mergerlab/internal/fault"
)

// Limit is the most of something that a request may have. It is a [flag.Value].
type Limit struct {
	flag, usage string
	inBytes     bool
	// standard holds until a flag is given, and ceiling is the most that the flag takes.
	standard, ceiling int
	given             atomic.Int64
}

// The ceiling of Request is what the job store can keep. Those of counts keep indices within 32 bits.
var (
	Request    = &Limit{flag: "max-request", inBytes: true, standard: 128 << 20, ceiling: 900 << 20, usage: "the largest request or file, as a `size`"}
	Unpacked   = &Limit{flag: "max-unpacked", inBytes: true, standard: 512 << 20, ceiling: 1 << 40, usage: "the most that a gzip, Excel or Parquet file, or the uploads of a request, may unpack to, as a `size`"}
	Rows       = &Limit{flag: "max-rows", standard: 1_000_000, ceiling: 1e9, usage: "the largest `number` of rows in a table, given or returned"}
	Columns    = &Limit{flag: "max-columns", standard: 10_000, ceiling: 1e6, usage: "the largest `number` of columns in a table"}
	Cells      = &Limit{flag: "max-cells", standard: 50_000_000, ceiling: 1e12, usage: "the largest `number` of cells in a table, or in a matrix that is built from one"}
	Nesting    = &Limit{flag: "max-nesting", standard: 32, ceiling: 1000, usage: "the largest `number` of messages that may lie one within another"}
	States     = &Limit{flag: "max-states", standard: 20_000_000, ceiling: 1e9, usage: "the largest `number` of states in a dynamic game"}
	GameMemory = &Limit{flag: "max-game-memory", inBytes: true, standard: 16 << 30, ceiling: 1 << 44, usage: "the most that one radio game or its estimation may need, as a `size`"}
	Profiles   = &Limit{flag: "max-profiles", standard: 1_000_000, ceiling: 1e8, usage: "the largest `number` of profiles of strategies to enumerate in an auction"}
	Draws      = &Limit{flag: "max-draws", standard: 100_000, ceiling: 1e8, usage: "the largest `number` of draws of tastes, parameters or values"}
	Particles  = &Limit{flag: "max-particles", standard: 100_000, ceiling: 1e8, usage: "the largest `number` of particles in a filter"}
)

// OnWork lists those that only a process that solves has a use for.
var OnWork = []*Limit{Unpacked, Rows, Columns, Cells, Nesting, States, GameMemory, Profiles, Draws, Particles}

// AddFlags adds a flag for each of some limits.
func AddFlags(set *flag.FlagSet, limits ...*Limit) {
	for _, l := range limits {
		set.Var(l, l.flag, l.usage)
	}
}

// Max returns its present value.
func (l *Limit) Max() int { return cmp.Or(int(l.given.Load()), l.standard) }

// Flag returns the flag that sets it, with its dashes.
func (l *Limit) Flag() string { return "--" + l.flag }

func (l *Limit) String() string { return l.format(l.Max()) }

func (l *Limit) format(n int) string {
	if l.inBytes {
		return strings.Replace(strings.ReplaceAll(humanize.IBytes(uint64(n)), " ", ""), ".0", "", 1)
	}
	return strconv.Itoa(n)
}

// Set takes a value such as 2000000, 2e6 or 512MiB.
func (l *Limit) Set(value string) error {
	x, err := strconv.ParseFloat(value, 64)
	if n, unitErr := humanize.ParseBytes(value); err != nil && unitErr == nil {
		x = float64(n)
	}
	if !(x >= 1 && x <= float64(l.ceiling)) {
		return fmt.Errorf("it must be from 1 to %s", l.format(l.ceiling))
	}
	l.given.Store(int64(x))
	return nil
}

// Check returns RESOURCE_EXHAUSTED if something of a size, in units, is past the limit.
func (l *Limit) Check(what string, size int, units, remedy string) error {
	if size <= l.Max() {
		return nil
	}
	return fault.TooLarge(what, size, l.Max(), units, remedy+", or raise "+l.Flag())
}

// Size turns a product that was taken in floating point, lest it overflow, into a size to check.
func Size(x float64) int { return int(min(x, 1e18)) }
