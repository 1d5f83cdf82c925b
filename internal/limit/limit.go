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
	// standard holds until the flag is given.
	standard int
	// ceiling is the most that the flag takes.
	ceiling int
	// given is the flag's value, or 0 if the flag was not given.
	given atomic.Int64
}

// The ceiling of Request is what the job store can keep. The ceilings of counts keep indices within 32 bits.
var (
	Request = &Limit{
		flag:     "max-request",
		usage:    "the largest request or file, as a `size`",
		inBytes:  true,
		standard: 128 << 20,
		ceiling:  900 << 20,
	}
	Unpacked = &Limit{
		flag:     "max-unpacked",
		usage:    "the most that a gzip, Excel or Parquet file, or the uploads of a request, may unpack to, as a `size`",
		inBytes:  true,
		standard: 512 << 20,
		ceiling:  1 << 40,
	}
	Rows = &Limit{
		flag:     "max-rows",
		usage:    "the largest `number` of rows in a table, given or returned",
		standard: 1_000_000,
		ceiling:  1e9,
	}
	Columns = &Limit{
		flag:     "max-columns",
		usage:    "the largest `number` of columns in a table",
		standard: 10_000,
		ceiling:  1e6,
	}
	Cells = &Limit{
		flag:     "max-cells",
		usage:    "the largest `number` of cells in a table, or in a matrix that is built from one",
		standard: 50_000_000,
		ceiling:  1e12,
	}
	Nesting = &Limit{
		flag:     "max-nesting",
		usage:    "the largest `number` of messages that may lie one within another",
		standard: 32,
		ceiling:  1000,
	}
	States = &Limit{
		flag:     "max-states",
		usage:    "the largest `number` of states in a dynamic game",
		standard: 20_000_000,
		ceiling:  1e9,
	}
	GameMemory = &Limit{
		flag:     "max-game-memory",
		usage:    "the most that one radio game or its estimation may need, as a `size`",
		inBytes:  true,
		standard: 16 << 30,
		ceiling:  1 << 44,
	}
	Profiles = &Limit{
		flag:     "max-profiles",
		usage:    "the largest `number` of profiles of strategies to enumerate in an auction",
		standard: 1_000_000,
		ceiling:  1e8,
	}
	Draws = &Limit{
		flag:     "max-draws",
		usage:    "the largest `number` of draws of tastes, parameters or values",
		standard: 100_000,
		ceiling:  1e8,
	}
	Particles = &Limit{
		flag:     "max-particles",
		usage:    "the largest `number` of particles in a filter",
		standard: 100_000,
		ceiling:  1e8,
	}
)

// OnWork lists the limits that matter only to a process that solves. A gateway has no flags for them.
var OnWork = []*Limit{Unpacked, Rows, Columns, Cells, Nesting, States, GameMemory, Profiles, Draws, Particles}

// AddFlags adds a flag for each of some limits.
func AddFlags(set *flag.FlagSet, limits ...*Limit) {
	for _, l := range limits {
		set.Var(l, l.flag, l.usage)
	}
}

// Max returns the limit's present value.
func (l *Limit) Max() int { return cmp.Or(int(l.given.Load()), l.standard) }

// Flag returns the flag that sets the limit, with its dashes.
func (l *Limit) Flag() string { return "--" + l.flag }

func (l *Limit) String() string { return l.format(l.Max()) }

// format writes a value as the flag takes it, such as 10000 or 16GiB.
func (l *Limit) format(n int) string {
	if !l.inBytes {
		return strconv.Itoa(n)
	}
	size := strings.ReplaceAll(humanize.IBytes(uint64(n)), " ", "")
	return strings.Replace(size, ".0", "", 1)
}

// Set takes a value such as 2000000, 2e6 or 512MiB.
func (l *Limit) Set(value string) error {
	x, err := strconv.ParseFloat(value, 64)
	if err != nil {
		// The value may have a unit. If it has none either, x is out of range below.
		if bytes, err := humanize.ParseBytes(value); err == nil {
			x = float64(bytes)
		}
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
