package oracle

import (
	"math"
	"math/rand/v2"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mergerlab/mergerlab/services/retail/panel"
)

// Industry is a solved game for each of some kinds of market, with revenue that estimators can recover.
// A firm with N stores, whose rivals have R, takes N·(Base + BySize·x + ByOwn·N + ByRivals·R) in a
// market of size x.
type Industry struct {
	Base, BySize, ByOwn, ByRivals, SalesError float64
	// Equilibria has one for each kind, and sizes the size in each of its states.
	Equilibria []*Equilibrium
	sizes      [][]float64
}

func (i *Industry) revenue(size float64, stores, rivals int) float64 {
	n := float64(stores)
	return n * (i.Base + i.BySize*size + i.ByOwn*n + i.ByRivals*float64(rivals))
}

func (i *Industry) solve(g Game, sizes []float64) {
	g.Flow = func(state, stores, rivals int) float64 { return i.revenue(sizes[state], stores, rivals) }
	i.Equilibria, i.sizes = append(i.Equilibria, g.Solve()), append(i.sizes, sizes)
}

// Costs is the costs and the discount factor of all the industries.
var Costs = Game{Entry: 1, Opened: 5, Closed: -2, Shock: 2, Discount: 0.9}

// Oligopoly has markets of five sizes, which never change.
func Oligopoly(firms, maxStores int) *Industry {
	i := &Industry{Base: 1.6, BySize: 0.3, ByOwn: -0.15, ByRivals: -0.1 / float64(firms-1), SalesError: 0.3}
	g := Costs
	g.Firms, g.MaxStores, g.Transition = firms, maxStores, [][]float64{{1}}
	for _, size := range []float64{-1, -0.5, 0, 0.5, 1} {
		i.solve(g, []float64{size})
	}
	return i
}

// Duopoly has a market size that follows an AR(1), on a lattice so fine that it has the same moments.
func Duopoly() *Industry {
	return moving(&Industry{Base: 1.6, BySize: 0.3, ByOwn: -0.15, ByRivals: -0.1, SalesError: 0.3}, 2)
}

// Monopoly is like [Duopoly], with a size that matters enough to serve as a latent efficiency.
func Monopoly() *Industry {
	return moving(&Industry{Base: 1.8, BySize: 0.7, ByOwn: -0.15, SalesError: 0.3}, 1)
}

func moving(i *Industry, firms int) *Industry {
	g, sizes := Costs, floats.Span(make([]float64, 41), -5, 5)
	g.Firms, g.MaxStores = firms, 14
	for _, from := range sizes {
		var row []float64
		for _, to := range sizes {
			row = append(row, distuv.Normal{Mu: 0.8 * from, Sigma: 0.6}.Prob(to))
		}
		floats.Scale(1/floats.Sum(row), row)
		g.Transition = append(g.Transition, row)
	}
	i.solve(g, sizes)
	return i
}

// burnIn is the periods for which the size moves before a panel starts.
const burnIn = 20

// Panel simulates markets from their beginning, with no stores. Its one covariate is "size".
func (i *Industry) Panel(markets, periods int, seed uint64) *panel.Panel {
	random := rand.New(rand.NewPCG(seed, 6))
	var rows []panel.Row
	for m := range markets {
		kind := random.IntN(len(i.Equilibria))
		e, sizes := i.Equilibria[kind], i.sizes[kind]
		state, stores := len(sizes)/2, make([]int, e.Firms)
		for period := -burnIn; period < periods; period++ {
			if state = int(distuv.NewCategorical(e.Transition[state], random).Rand()); period > 0 {
				stores = e.Step(state, stores, random)
			}
			if period < 0 {
				continue
			}
			total := 0
			for _, n := range stores {
				total += n
			}
			for k, n := range stores {
				row := panel.Row{Market: strconv.Itoa(m), Firm: FirmName(k), Period: period, Stores: float64(n), Sales: math.NaN(), Covariates: []float64{sizes[state]}}
				if n > 0 {
					row.Sales = i.revenue(sizes[state], n, total-n) + i.SalesError*random.NormFloat64()
				}
				rows = append(rows, row)
			}
		}
	}
	return must(panel.New(rows, []string{"size"}))
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
