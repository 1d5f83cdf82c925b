package estimate

import (
	"context"
	"math"
	"slices"
)

const (
	// graphBytes is the memory past which a graph is forgotten and begun again.
	graphBytes = 512 << 20
	// pathTolerance is that of the stage games along paths, whose own noise is hundreds of times larger.
	pathTolerance = 1e-4
)

// node is a position that a path has visited, with the first stage's rates.
type node struct {
	position
	// rates and links are by channel.
	rates []float32
	links []link
	// flows are by slot, and then by a local owner's format.
	flows []flow
	// excess sums the rates' parts above the market's bounds.
	excess float64
}

// link is where a move leads: the number of a node, or 0 if none has gone that way, and the mover's slot there.
type link struct {
	next int32
	slot uint8
}

// flow is what an owner gets each month: its profit, and for acquisitions and for repositioning −λ·P·log P,
// where P is the probability of staying put. That is the part of its expected shocks, in units of σ, which
// is not tallied with its moves.
type flow struct {
	profit          float64
	shock, logStays [2]float32
}

// graph holds the nodes of a market that paths have reached. It is for one goroutine.
type graph struct {
	*market
	policy indexer
	stage  *stage
	// bounds holds one for each change of format by a national owner, and then by local owners.
	bounds  []float32
	nodes   []*node
	numbers map[string]int32
	menu    menu
	odds    odds
	counts  []uint8
}

// newGraph bounds each channel by its highest rate in the data. One that is rare or closed there gets a part of the highest of all.
func (m *market) newGraph(ctx context.Context, policy indexer) (g *graph, err error) {
	g = &graph{market: m, policy: policy, bounds: make([]float32, 2*m.formats*m.formats), nodes: []*node{nil}, numbers: map[string]int32{}}
	for _, rates := range m.rates(policy).byChannel {
		for channel, rate := range rates {
			*g.bound(channel) = max(*g.bound(channel), float32(rate))
		}
	}
	least, pairs := slices.Max(g.bounds)/8, m.formats*m.formats
	for k := range g.bounds {
		if slot, from, to := k/pairs*m.owners, k%pairs/m.formats, k%m.formats; m.arrival[m.kind(slot, from, to)] > 0 && (from != to || slot < m.owners) {
			g.bounds[k] = max(g.bounds[k], least)
		}
	}
	if g.stage, err = m.newStage(ctx); err == nil {
		g.stage.SetTolerance(pathTolerance)
	}
	return g, err
}

func (g *graph) bound(channel int) *float32 {
	pairs := g.formats * g.formats
	if channel >= g.owners*pairs {
		return &g.bounds[pairs+channel%pairs]
	}
	return &g.bounds[channel%pairs]
}

// nodeBytes is the memory of one node.
func (s *shape) nodeBytes() int {
	return 256 + 12*s.channels() + 10*(s.owners+1)*s.formats + 24*(s.owners+s.formats)
}

// trim forgets the nodes if they are too many. None may be in use.
func (g *graph) trim() {
	if len(g.nodes)*g.nodeBytes() > graphBytes {
		g.nodes, g.numbers = []*node{nil}, map[string]int32{}
	}
}

// find returns the number of the node with some sorted counts.
func (g *graph) find(ctx context.Context, counts []uint8) (int32, error) {
	if number, known := g.numbers[string(counts)]; known {
		return number, nil
	}
	n := &node{
		position: position{slices.Clone(counts), make([]float64, len(counts))},
		rates:    make([]float32, g.channels()), links: make([]link, g.channels()), flows: make([]flow, g.owners+g.formats),
	}
	if err := g.stage.solve(ctx, &n.position); err != nil {
		return 0, err
	}
	for player := range n.flows {
		if player < g.owners {
			_, n.flows[player].profit = g.holding(&n.position, player)
		} else {
			n.flows[player].profit = n.profits[g.owners*g.formats+player-g.owners]
		}
	}
	for _, c := range g.menu.list(&g.shape, &n.position) {
		g.odds.weigh(g.policy, 0, &n.position, &c, false)
		for k, move := range c.moves {
			channel := g.channel(c.slot, move.from, move.to)
			n.rates[channel] = float32(g.arrival[c.kind] * c.like * g.odds.probabilities[k])
			n.excess += float64(max(0, n.rates[channel]-*g.bound(channel)))
		}
		f, which := &n.flows[g.player(c.slot, c.moves[0].from)], min(c.kind, NationalRepositioning)
		f.shock[which], f.logStays[which] = float32(-g.arrival[c.kind]*math.Exp(g.odds.logStay)*g.odds.logStay), float32(g.odds.logStay)
	}
	g.numbers[string(counts)], g.nodes = int32(len(g.nodes)), append(g.nodes, n)
	return int32(len(g.nodes) - 1), nil
}

// player returns the place among a node's flows of the owner in a slot, whose format matters if it is local.
func (s *shape) player(slot, format int) int {
	if slot < s.owners {
		return slot
	}
	return slot + format
}

// link returns where a move leads from a node.
func (g *graph) link(ctx context.Context, n *node, slot, from, to int) (link, error) {
	l := &n.links[g.channel(slot, from, to)]
	if l.next != 0 {
		return *l, nil
	}
	var err error
	g.counts = append(g.counts[:0], n.counts...)
	l.slot = uint8(g.move(g.counts, slot, from, to))
	l.next, err = g.find(ctx, g.counts)
	return *l, err
}
