package estimate

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

// maxTicks bounds the expected ticks of one path.
const maxTicks = 200_000

// HorizonError says that a market's paths would be too long.
type HorizonError struct {
	Market int
	Moves  float64
}

func (e *HorizonError) Error() string {
	return fmt.Sprintf("a simulated path could take %.3g moves before discounting ends it, and the limit is %d", e.Moves, maxTicks)
}

// gains holds a tally for each open move, by situation and channel, whose value is the move's gain.
type gains struct {
	// Mean is over all paths. Noise is half the difference between the means over the two halves of them,
	// and so has about the variance of Mean's error.
	Mean, Noise [][][]float32
}

// pathCount returns an even number of paths for a situation. One in which the market has spent less than a
// month matters less, and gets fewer.
func pathCount(paths int, exposure float64) int {
	return 2 * int(math.Ceil(float64(paths)/2*math.Sqrt(min(max(exposure, 1e-4), 1))))
}

// seek returns a situation's node, and starts the random numbers of one use of it.
func (w *walker) seek(situation int, seed, use uint64) *node {
	w.trim()
	radio.Seed(w.source, seed, use<<56|uint64(w.number)<<32|uint64(situation))
	number, err := w.find(w.ctx, w.situations[situation].counts)
	if w.err == nil {
		w.err = err
	}
	return w.nodes[number]
}

// differences holds a vector for each move out of a node: a measure of the mover's path after it, less that
// of its path without it and that of the target's.
type differences struct {
	chances []chance
	// after is by channel, and before by player.
	after, before [][]float64
}

func (w *walker) newDifferences(n *node, size int) *differences {
	d := &differences{chances: new(menu).list(&w.shape, &n.position), after: make([][]float64, w.channels()), before: make([][]float64, len(n.flows))}
	for _, c := range d.chances {
		for _, m := range c.moves {
			d.after[w.channel(c.slot, m.from, m.to)], d.before[w.player(c.slot, m.from)] = make([]float64, size), make([]float64, size)
			if c.kind == Acquisition {
				d.before[w.player(w.owners, m.to)] = make([]float64, size)
			}
		}
	}
	return d
}

// add measures every path on the present ticks.
func (d *differences) add(w *walker, n *node, measure func(dst []float64, p path)) {
	for player, dst := range d.before {
		if dst != nil {
			measure(dst, w.start(n, min(player, w.owners), max(0, player-w.owners)))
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

// finish returns the vectors by channel.
func (d *differences) finish(s *shape) [][]float64 {
	for _, c := range d.chances {
		for _, m := range c.moves {
			vector := d.after[s.channel(c.slot, m.from, m.to)]
			if floats.Sub(vector, d.before[s.player(c.slot, m.from)]); c.kind == Acquisition {
				floats.Sub(vector, d.before[s.player(s.owners, m.to)])
			}
		}
	}
	return d.after
}

// simulateGains takes the months that the market has spent in each situation.
func (m *market) simulateGains(ctx context.Context, policy indexer, exposure []float64, paths int, seed uint64) (g gains, err error) {
	w, err := m.newWalker(ctx, policy)
	if err != nil {
		return g, err
	}
	if ticks := w.tickRate() * w.end.time; ticks > maxTicks {
		return g, &HorizonError{m.number, ticks}
	}
	size := m.tallySize()
	for s := range m.situations {
		n, each := w.seek(s, seed, 0), pathCount(paths, exposure[s])/2
		if w.err != nil {
			break
		}
		var halves [2][][]float64
		for half := range halves {
			d := w.newDifferences(n, size)
			for k := 0; k < each && w.err == nil; k++ {
				w.drawTicks()
				d.add(w, n, func(tally []float64, p path) { w.value(tally, p, 1/float64(each)) })
			}
			halves[half] = d.finish(&m.shape)
		}
		mean, noise := make([][]float32, m.channels()), make([][]float32, m.channels())
		for _, c := range w.menu.list(&m.shape, &n.position) {
			for _, move := range c.moves {
				channel := m.channel(c.slot, move.from, move.to)
				mean[channel], noise[channel] = make([]float32, size), make([]float32, size)
				for k, a := range halves[0][channel] {
					b := halves[1][channel][k]
					mean[channel][k], noise[channel][k] = float32((a+b)/2), float32((a-b)/2)
				}
				mean[channel][m.moveSum(c.kind, move.from, move.to)]++
				mean[channel][moveProfitSums+int(c.kind)] += float32(c.profit)
			}
		}
		g.Mean, g.Noise = append(g.Mean, mean), append(g.Noise, noise)
	}
	return g, w.err
}

func priced(tally []float32, prices []float64) (value float64) {
	for k, sum := range tally {
		value += float64(sum) * prices[k]
	}
	return value
}
