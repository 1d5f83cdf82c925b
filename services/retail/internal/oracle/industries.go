package oracle

import (
	"math"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mergerlab/mergerlab/internal/stream"
	"github.com/mergerlab/mergerlab/services/retail/panel"
)

const (
	// burnIn is the number of periods for which the size moves before a panel starts.
	burnIn = 20
	// These numbers keep apart the random streams that one seed gives to an industry's panel and to [Chains].
	industryStream = 6
	chainsStream   = 7
)

// Industry is a solved game for each of some kinds of market, with revenue that estimators can recover. A firm with N
// stores, whose rivals have R, takes N·(Base + BySize·x + ByOwn·N + ByRivals·R) in a market of size x.
type Industry struct {
	Base, BySize, ByOwn, ByRivals, SalesError float64
	// Equilibria has an equilibrium for each kind of market, and sizes has the size in each state of each kind.
	Equilibria []*Equilibrium
	sizes      [][]float64
}

// Costs holds the costs and the discount factor of all the industries.
var Costs = Game{Entry: 1, Opened: 5, Closed: -2, Shock: 2, Discount: 0.9}

// Oligopoly has markets of five sizes, which never change.
func Oligopoly(firms, maxStores int) *Industry {
	i := &Industry{Base: 1.6, BySize: 0.3, ByOwn: -0.15, ByRivals: -0.1 / float64(firms-1), SalesError: 0.3}
	g := Costs
	g.Firms = firms
	g.MaxStores = maxStores
	g.Transition = [][]float64{{1}}
	for _, size := range []float64{-1, -0.5, 0, 0.5, 1} {
		i.addKind(g, []float64{size})
	}
	return i
}

// Duopoly has a market size that follows an AR(1), on a lattice so fine that it has the same moments.
func Duopoly() *Industry {
	i := &Industry{Base: 1.6, BySize: 0.3, ByOwn: -0.15, ByRivals: -0.1, SalesError: 0.3}
	i.addMovingKind(2)
	return i
}

// Monopoly is like [Duopoly], with a size that matters enough to serve as a latent efficiency.
func Monopoly() *Industry {
	i := &Industry{Base: 1.8, BySize: 0.7, ByOwn: -0.15, SalesError: 0.3}
	i.addMovingKind(1)
	return i
}

func (i *Industry) revenue(size float64, stores, rivals int) float64 {
	n := float64(stores)
	return n * (i.Base + i.BySize*size + i.ByOwn*n + i.ByRivals*float64(rivals))
}

// addKind solves the game of a kind of market, given its size in each state.
func (i *Industry) addKind(g Game, sizes []float64) {
	g.Flow = func(state, stores, rivals int) float64 { return i.revenue(sizes[state], stores, rivals) }
	i.Equilibria = append(i.Equilibria, g.Solve())
	i.sizes = append(i.sizes, sizes)
}

// addMovingKind adds a kind of market whose size follows an AR(1) with unit variance.
func (i *Industry) addMovingKind(firms int) {
	const (
		persistence, shockSD = 0.8, 0.6
		// The lattice reaches five standard deviations each way.
		states, reach = 41, 5
		maxStores     = 14
	)
	g := Costs
	g.Firms = firms
	g.MaxStores = maxStores
	sizes := floats.Span(make([]float64, states), -reach, reach)
	for _, from := range sizes {
		next := distuv.Normal{Mu: persistence * from, Sigma: shockSD}
		var row []float64
		for _, to := range sizes {
			row = append(row, next.Prob(to))
		}
		floats.Scale(1/floats.Sum(row), row)
		g.Transition = append(g.Transition, row)
	}
	i.addKind(g, sizes)
}

// Panel simulates markets from their beginning, with no stores. Its one covariate is "size".
func (i *Industry) Panel(markets, periods int, seed uint64) *panel.Panel {
	random := stream.Numbered(seed, industryStream)
	var rows []panel.Row
	for m := range markets {
		kind := random.IntN(len(i.Equilibria))
		e := i.Equilibria[kind]
		sizes := i.sizes[kind]
		state := len(sizes) / 2
		stores := make([]int, e.Firms)
		for period := -burnIn; period < periods; period++ {
			state = int(distuv.NewCategorical(e.Transition[state], random).Rand())
			if period < 0 {
				continue
			}
			if period > 0 {
				stores = e.Step(state, stores, random)
			}
			for k, own := range stores {
				sales := math.NaN()
				if own > 0 {
					sales = i.revenue(sizes[state], own, sum(stores)-own) + i.SalesError*random.NormFloat64()
				}
				rows = append(rows, panel.Row{
					Market:     strconv.Itoa(m),
					Firm:       FirmName(k),
					Period:     period,
					Stores:     float64(own),
					Sales:      sales,
					Covariates: []float64{sizes[state]},
				})
			}
		}
	}
	return must(panel.New(rows, []string{"size"}))
}

// FirmName names the firms of simulated panels: A, B, C and so on.
func FirmName(k int) string { return string(rune('A' + k)) }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
