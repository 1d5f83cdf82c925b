package products

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/limit"
	"github.com/mergerlab/mergerlab/internal/tables"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/shared/mixedlogit"
)

const (
	// maxAgentCells bounds agents times products in one market, which each core holds several times over.
	maxAgentCells = 5_000_000
	// maxRandomProducts bounds a market whose prices take cubic time.
	maxRandomProducts = 600
	// maxNodes is the largest Gauss-Hermite rule that gonum tabulates. Its outer weights are already below 1e-160.
	maxNodes = 200
	// weightsRounding is how far from 1 the agents' weights may sum without a warning.
	weightsRounding = 1e-4

	// traitBytes is for one trait of one agent. choiceBytes is for one agent and one product in a simulation: their utility
	// and chance, before and after the deal. Both were fitted to the peaks that e2e/memory measures.
	traitBytes  = 16
	choiceBytes = 112
)

// findAgents finds the columns of the agents' table, and sorts its rows into markets.
func (p *Population) findAgents(named *pb.AgentColumns) {
	productMarkets := p.table.MarketColumn
	p.market = p.agents.Role(p.Field+".columns.market", named.GetMarket(), "market", false)
	if p.market == nil && productMarkets != nil {
		p.market = p.agents.Lookup(productMarkets.Name)
	}
	p.weight = p.agents.Role(p.Field+".columns.weight", named.GetWeight(), "weight", false)

	p.rows = map[string][]int{}
	for row := range p.agents.Rows() {
		name := ""
		if p.market != nil && productMarkets != nil {
			name = p.market.ID(row)
		}
		p.rows[name] = append(p.rows[name], row)
	}

	// Only an estimation must have every market, since other calls may take a part of those that the agents cover.
	for _, name := range slices.Sorted(maps.Keys(p.rows)) {
		_, known := p.table.MarketNames.Lookup(name)
		unused := !known && name != "" && p.table.purpose == Estimation
		p.in.Warnings.NoEffect(unused, "the agents of "+text.Quote(name), "the product table has no such market")
	}
	if p.market != nil && productMarkets == nil {
		p.in.Faults.Add("columns.market", "the agents have markets, but the product table has no column for them")
	}
	p.agents.NoteAvailability()
	unnamedWeights := p.weight == nil && p.agents.Find("weights") != nil
	p.in.Warnings.NoEffect(unnamedWeights, "the agents' column weights", p.Field+".columns.weight does not name it")
}

// AgentColumn returns a column of the agents' table, or nil for an empty name.
func (p *Population) AgentColumn(field, name string) *tables.Column {
	switch {
	case name == "":
		return nil
	case p.agents == nil:
		p.in.Faults.Add(field, "it names the agents' column %s, but there is no table of agents", text.Quote(name))
		return nil
	}
	return p.agents.Role(field, name, "", true)
}

// sources returns a market's rows of the agents' table, or one placeholder if there is no table.
func (p *Population) sources(m *Market) []int {
	switch {
	case p.agents == nil:
		return []int{0}
	case p.market == nil:
		return p.rows[""]
	}
	return p.rows[m.Name]
}

// Count returns the number of a market's agents, with their draws. It may be too large for an int.
func (p *Population) Count(m *Market) float64 {
	sources := len(p.sources(m))
	return float64(sources) * p.draws.PerAgent(sources)
}

// CheckSize refuses markets without agents and sizes past the limits, and returns the memory that the agents need. In a
// simulation, all markets' utilities are held at once.
func (p *Population) CheckSize(simulation bool) (bytes float64, err error) {
	if p.draws.Quadrature && p.draws.Count > maxNodes {
		return 0, fault.Invalid(p.Field+".draws.count",
			"it is %d, but a Gauss-Hermite rule has at most %d nodes for each taste; 5 to 15 usually do", p.draws.Count, maxNodes)
	}

	var cells, traits float64
	for _, m := range p.table.Markets {
		if len(p.sources(m)) == 0 {
			p.in.Faults.Add(p.Field+".agents", "there are no agents for %s", m.Label())
			continue
		}
		agents := p.Count(m)
		marketCells := agents * float64(len(m.Rows))
		if size := limit.Size(marketCells); size > maxAgentCells {
			return 0, fault.TooLarge(m.Label(), size, maxAgentCells, "agents × products", "use fewer draws")
		}
		if simulation && len(m.Rows) > maxRandomProducts {
			return 0, fault.TooLarge(m.Label(), len(m.Rows), maxRandomProducts, "products with random coefficients", "pool small products")
		}
		cells += marketCells
		traits += agents * float64(len(p.traits)+1) // The weight counts as a trait.
	}

	if err := limit.Cells.Check("the population", limit.Size(traits), "agents × traits", "use fewer draws or markets"); err != nil {
		return 0, err
	}
	bytes = traitBytes * traits
	if simulation {
		if err := limit.Cells.Check("the table", limit.Size(cells), "agents × products", "send fewer markets"); err != nil {
			return 0, err
		}
		bytes += choiceBytes * cells
	}
	return bytes, p.in.Faults.Err()
}

// In returns a market's products and agents, and each agent's row of the agents' table.
func (p *Population) In(m *Market) (agents mixedlogit.Market, rows []int) {
	// Each row of the table becomes one agent for each of its draws.
	sources := p.sources(m)
	built, drawWeights := p.draws.Build(m.Name, len(sources))
	for k, weight := range Values(p.weight, sources) {
		if p.weight == nil {
			weight /= float64(len(sources))
		}
		for _, drawWeight := range drawWeights {
			agents.Weights = append(agents.Weights, weight*drawWeight)
			rows = append(rows, sources[k])
		}
	}

	for _, trait := range p.traits {
		if trait == nil {
			agents.Traits = append(agents.Traits, built[0])
			built = built[1:]
		} else {
			agents.Traits = append(agents.Traits, Values(trait, rows))
		}
	}
	for _, column := range p.characteristics {
		agents.Characteristics = append(agents.Characteristics, Values(column, m.Rows))
	}
	p.checkWeights(m, agents.Weights)
	return agents, rows
}

func (p *Population) checkWeights(m *Market, weights []float64) {
	total := floats.Sum(weights)
	inside := floats.Sum(m.Share)
	switch {
	case total <= inside && inside < 1:
		p.in.Faults.Add(p.Field+".agents", "the weights in %s sum to %.6g, but must pass the products' shares, which sum to %.6g",
			m.Label(), total, inside)
	case math.Abs(total-1) > weightsRounding:
		p.in.Warnings.Note(weightsNotOne, fmt.Sprintf("%s (%.4g)", m.Label(), total))
	}
	if floats.Min(weights) < 0 {
		p.in.Warnings.Note(negativeWeights, m.Label())
	}
}
