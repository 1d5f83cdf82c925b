package estimate

import (
	"context"
	"math"
	"slices"
)

const (
	// graphBytes is the memory past which a graph is forgotten and begun again.
	graphBytes = 512 << 20
	// pathTolerance is the tolerance of the stage games along paths, whose own noise is hundreds of times larger.
	pathTolerance = 1e-4
	// leastBound is the part of the highest bound that every open channel gets at least.
	leastBound = 1.0 / 8
	// noNode is the number that no node has.
	noNode = 0
)

// node is a position that a path has visited, with the first stage's rates.
type node struct {
	position
	// rates and links are by channel.
	rates []float32
	links []link
	// flows are by player.
	flows []flow
	// excess sums the parts of the rates that are above their bounds.
	excess float64
}

// link is where a move leads.
type link struct {
	// next is the number of a node, or noNode if no path has gone that way.
	next int32
	// slot is the mover's slot there.
	slot uint8
}

// An owner has two chances: to acquire, and to reposition in the way of its type.
const (
	toAcquire = iota
	toReposition
	ownChances
)

// ownChance returns the owner's chance that leads to a kind of move.
func ownChance(kind Kind) int {
	if kind == Acquisition {
		return toAcquire
	}
	return toReposition
}

// flow is what an owner gets each month.
type flow struct {
	profit float64
	// For each of the owner's chances, logStays is log P, where P is the probability of staying put, and shock is
	// −λ·P·log P. That is the part of the owner's expected shocks, in units of σ, which is not tallied with its moves.
	shock, logStays [ownChances]float32
}

// graph holds the nodes of a market that paths have reached. It is for one goroutine.
type graph struct {
	*market
	policy indexer
	stage  *stage
	// bounds holds the height up to which a channel has ticks: for each pair of formats of any national owner, and then
	// for each pair of the local owners.
	bounds []float32
	// numbers finds the nodes by their counts.
	nodes   []*node
	numbers map[string]int32

	// These are working memory.
	menu   menu
	odds   odds
	counts []uint8
}

func (m *market) newGraph(ctx context.Context, policy indexer) (*graph, error) {
	stage, err := m.newStage(ctx)
	if err != nil {
		return nil, err
	}
	stage.solver.SetTolerance(pathTolerance)
	g := &graph{market: m, policy: policy, stage: stage}
	g.forgetNodes()
	g.setBounds()
	return g, nil
}

// setBounds bounds each channel by its highest rate in the data. A channel that is rare or closed in the data gets a
// part of the highest bound of all.
func (g *graph) setBounds() {
	pairs := g.pairs()
	g.bounds = make([]float32, 2*pairs)
	for _, rates := range g.rates(g.policy).byChannel {
		for channel, rate := range rates {
			bound := g.bound(channel)
			*bound = max(*bound, float32(rate))
		}
	}

	least := leastBound * slices.Max(g.bounds)
	// Slot 0 stands for every national owner.
	for half, slot := range []int{0, g.owners} {
		for pair := range pairs {
			from, to := pair/g.formats, pair%g.formats
			isMove := from != to || slot < g.owners
			if isMove && g.arrival[g.kind(slot, from, to)] > 0 {
				bound := &g.bounds[half*pairs+pair]
				*bound = max(*bound, least)
			}
		}
	}
}

// bound returns the place of a channel's bound.
func (g *graph) bound(channel int) *float32 {
	pairs := g.pairs()
	pair := channel % pairs
	if isLocal := channel >= g.owners*pairs; isLocal {
		return &g.bounds[pairs+pair]
	}
	return &g.bounds[pair]
}

func (g *graph) forgetNodes() {
	g.nodes = []*node{noNode: nil}
	g.numbers = map[string]int32{}
}

// trim forgets the nodes if they are too many. No node may be in use.
func (g *graph) trim() {
	if len(g.nodes)*g.nodeBytes() > graphBytes {
		g.forgetNodes()
	}
}

// find returns the number of the node with the given sorted counts, and adds the node if it is new.
func (g *graph) find(ctx context.Context, counts []uint8) (int32, error) {
	if number, known := g.numbers[string(counts)]; known {
		return number, nil
	}
	n, err := g.newNode(ctx, counts)
	if err != nil {
		return noNode, err
	}
	number := int32(len(g.nodes))
	g.numbers[string(counts)] = number
	g.nodes = append(g.nodes, n)
	return number, nil
}

func (g *graph) newNode(ctx context.Context, counts []uint8) (*node, error) {
	n := &node{
		position: newPosition(counts),
		rates:    make([]float32, g.channels()),
		links:    make([]link, g.channels()),
		flows:    make([]flow, g.players()),
	}

	// The stage game gives each player's profit.
	if err := g.stage.solve(ctx, &n.position); err != nil {
		return nil, err
	}
	for slot := range g.owners {
		_, n.flows[slot].profit = g.holding(&n.position, slot)
	}
	for f := range g.formats {
		n.flows[g.player(g.owners, f)].profit = g.localProfit(&n.position, f)
	}

	// The policy gives each move's rate, and each mover's flow of shocks.
	for _, c := range g.menu.list(&g.shape, &n.position) {
		g.odds.weigh(g.policy, 0, &n.position, &c)
		for k, move := range c.moves {
			channel := g.channel(c.slot, move.from, move.to)
			rate := float32(g.arrival[c.kind] * c.like * g.odds.probabilities[k])
			n.rates[channel] = rate
			n.excess += float64(max(0, rate-*g.bound(channel)))
		}
		logStay := g.odds.logStay
		mover := &n.flows[g.player(c.slot, c.moves[0].from)]
		mover.shock[ownChance(c.kind)] = float32(-g.arrival[c.kind] * math.Exp(logStay) * logStay)
		mover.logStays[ownChance(c.kind)] = float32(logStay)
	}
	return n, nil
}

// link returns where a move leads from a node.
func (g *graph) link(ctx context.Context, n *node, slot, from, to int) (link, error) {
	l := &n.links[g.channel(slot, from, to)]
	if l.next != noNode {
		return *l, nil
	}
	g.counts = append(g.counts[:0], n.counts...)
	newSlot := g.move(g.counts, slot, from, to)
	next, err := g.find(ctx, g.counts)
	if err != nil {
		return link{}, err
	}
	*l = link{next: next, slot: uint8(newSlot)}
	return *l, nil
}
