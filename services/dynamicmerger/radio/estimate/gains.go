package estimate

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
)

const (
	// maxTicks bounds the expected ticks of one path.
	maxTicks = 200_000
	// leastExposure is the months that a situation counts for at least, when paths are shared out.
	leastExposure = 1e-4
)

// HorizonError says that a market's paths would be too long.
type HorizonError struct {
	Market int
	Moves  float64
}

func (e *HorizonError) Error() string {
	return fmt.Sprintf("a simulated path could take %.3g moves before discounting ends it, and the limit is %d", e.Moves, maxTicks)
}

// gains holds a tally for each open move, by situation and channel, whose value is the move's gain. Its fields are
// exported so that it can pass between workers.
type gains struct {
	// Mean is over all paths. Noise is half the difference between the means over the two halves of the paths,
	// and so has about the variance of Mean's error.
	Mean, Noise [][][]float32
}

// pathsPerHalf returns the size of each half of a situation's paths. A situation in which the market has spent less than
// a month matters less, and gets fewer paths than asked for.
func pathsPerHalf(paths int, exposure float64) int {
	part := math.Sqrt(clamp(exposure, leastExposure, 1))
	return int(math.Ceil(float64(paths) / 2 * part))
}

// simulateGains returns the gains of a market's moves if everyone follows a policy. exposure holds the months that the
// market has spent in each situation.
func (m *market) simulateGains(ctx context.Context, policy indexer, exposure []float64, paths int, seed uint64) (gains, error) {
	w, err := m.newWalker(ctx, policy)
	if err != nil {
		return gains{}, err
	}
	if ticks := w.tickRate() * w.end.time; ticks > maxTicks {
		return gains{}, &HorizonError{Market: m.number, Moves: ticks}
	}

	var g gains
	for s := range m.situations {
		n := w.seek(s, seed, forGains)
		if w.err != nil {
			break
		}
		half := pathsPerHalf(paths, exposure[s])
		first := w.meanTallies(n, half)
		second := w.meanTallies(n, half)
		mean, noise := w.combineHalves(n, first, second)
		g.Mean = append(g.Mean, mean)
		g.Noise = append(g.Noise, noise)
	}
	return g, w.err
}

// meanTallies returns what each move out of a node adds to its mover's tally, less the target's tally, by channel. It is
// the mean over a number of paths, and leaves out the move's own cost.
func (w *walker) meanTallies(n *node, paths int) [][]float64 {
	d := w.newDifferences(n, w.tallySize())
	weight := 1 / float64(paths)
	for range paths {
		if w.err != nil {
			break
		}
		w.drawTicks()
		d.add(w, n, func(tally []float64, p path) { w.value(tally, p, weight) })
	}
	return d.finish(&w.shape)
}

// combineHalves turns the mean tallies of two halves of a node's paths into one situation's part of the [gains].
func (w *walker) combineHalves(n *node, first, second [][]float64) (mean, noise [][]float32) {
	mean = make([][]float32, w.channels())
	noise = make([][]float32, w.channels())
	for _, c := range w.menu.list(&w.shape, &n.position) {
		for _, move := range c.moves {
			channel := w.channel(c.slot, move.from, move.to)
			mean[channel] = make([]float32, w.tallySize())
			noise[channel] = make([]float32, w.tallySize())
			for k, a := range first[channel] {
				b := second[channel][k]
				mean[channel][k] = float32((a + b) / 2)
				noise[channel][k] = float32((a - b) / 2)
			}
			// The move itself is paid for at once.
			mean[channel][w.moveSum(c.kind, move.from, move.to)]++
			mean[channel][moveProfitSum(c.kind)] += float32(c.profit)
		}
	}
	return mean, noise
}

// differences holds a vector for each move out of a node. That vector is a measure of the mover's path after the move,
// less the same measure of the mover's path without the move and of the target's path.
type differences struct {
	chances []chance
	// after is by channel, and before is by player. A vector that no move needs is nil.
	after, before [][]float64
}

// newDifferences returns vectors of zeros with a size.
func (w *walker) newDifferences(n *node, size int) *differences {
	d := &differences{
		chances: new(menu).list(&w.shape, &n.position),
		after:   make([][]float64, w.channels()),
		before:  make([][]float64, w.players()),
	}
	for _, c := range d.chances {
		for _, m := range c.moves {
			d.after[w.channel(c.slot, m.from, m.to)] = make([]float64, size)
			d.before[w.player(c.slot, m.from)] = make([]float64, size)
			if c.kind == Acquisition {
				d.before[w.player(w.owners, m.to)] = make([]float64, size)
			}
		}
	}
	return d
}

// add measures every path on the present ticks. measure adds a path's measure to dst.
func (d *differences) add(w *walker, n *node, measure func(dst []float64, p path)) {
	for player, dst := range d.before {
		if dst != nil {
			slot, format := w.splitPlayer(player)
			measure(dst, w.start(n, slot, format))
		}
	}
	for _, c := range d.chances {
		for _, m := range c.moves {
			p := w.start(n, c.slot, m.from)
			w.advance(&p, event{slot: c.slot, from: m.from, to: m.to, own: true})
			measure(d.after[w.channel(c.slot, m.from, m.to)], p)
		}
	}
}

// finish takes the differences, and returns them by channel.
func (d *differences) finish(s *shape) [][]float64 {
	for _, c := range d.chances {
		for _, m := range c.moves {
			vector := d.after[s.channel(c.slot, m.from, m.to)]
			floats.Sub(vector, d.before[s.player(c.slot, m.from)])
			if c.kind == Acquisition {
				floats.Sub(vector, d.before[s.player(s.owners, m.to)])
			}
		}
	}
	return d.after
}
