package platform

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/mergerlab/mergerlab/internal/budget"
	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/limit"
	"github.com/mergerlab/mergerlab/internal/tables"
	"github.com/mergerlab/mergerlab/internal/text"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
	platformv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/platform/demand"
	"github.com/mergerlab/mergerlab/shared/mixedlogit"
)

const (
	// maxAgentCells bounds agents times products in one market, which each core holds several times over.
	maxAgentCells = 5_000_000
	// maxRandomProducts bounds a market whose prices take cubic time.
	maxRandomProducts = 600
	constantName      = "constant"
)

type tasteRequest interface {
	GetAgents() *commonv1.Table
	GetColumns() *platformv1.AgentColumns
	GetTastes() []*platformv1.Taste
	GetDraws() *platformv1.Draws
}

// population is a side's agents and tastes.
type population struct {
	*dataset
	field string
	draws *platformv1.Draws
	// agents is nil if all draws are built. rows holds each market's rows of it, or all of them under "".
	agents         *tables.Table
	market, weight *tables.Column
	rows           map[string][]int
	// characteristics has nil for the constant, and traits nil for a built draw. price is a position, or -1.
	characteristics, traits []*tables.Column
	price                   int
	parameters              []mixedlogit.Parameter
	names                   []string
	values                  []float64
	// bytes is the memory that check expects.
	bytes float64
}

// tasteValue is one number of a taste. Its demographic is empty for sigma.
type tasteValue struct {
	name, demographic string
	value             float64
}

func tasteValues(t *platformv1.Taste) (values []tasteValue) {
	name := strings.TrimSpace(t.GetCharacteristic())
	if t.Sigma != nil {
		values = append(values, tasteValue{"sigma:" + name, "", t.GetSigma()})
	}
	for _, demographic := range slices.Sorted(maps.Keys(t.GetDemographics())) {
		values = append(values, tasteValue{name + ":" + demographic, demographic, t.GetDemographics()[demographic]})
	}
	return values
}

// readPopulation finds the columns. Its error is for a table that cannot be read at all.
func (d *dataset) readPopulation(s *side, r tasteRequest) (p *population, err error) {
	p = &population{dataset: d, field: s.field + ".random_coefficients", draws: r.GetDraws(), price: -1}
	if r.GetAgents() != nil {
		if p.agents, err = d.ReadTable(p.field+".agents", r.GetAgents()); err != nil {
			return nil, err
		}
		p.findAgents(r.GetColumns())
	}
	draws := p.drawColumns(r.GetTastes())
	for k, t := range r.GetTastes() {
		// Where prices are to be solved for, they have no column.
		field, isPrice := fmt.Sprintf("%s.tastes[%d]", p.field, k), s.price == nil && t.GetCharacteristic() == cmp.Or(s.GetColumns().GetPrice(), priceRole.name)
		var column *tables.Column
		if !isPrice {
			column = d.characteristic(field+".characteristic", t.GetCharacteristic())
			isPrice = column != nil && column == s.price
		}
		if earlier := slices.Index(p.characteristics, column); d.Faults.Err() == nil && (isPrice && p.price >= 0 || !isPrice && earlier >= 0 && earlier != p.price) {
			d.Faults.Add(field, "%s already has a taste", text.Quote(t.GetCharacteristic()))
		}
		if t.Sigma == nil && (t.GetDraw() != "" || len(t.GetDemographics()) == 0) {
			d.Faults.Add(field+".sigma", "a taste needs sigma, or else demographics and no draw")
		}
		if p.characteristics = append(p.characteristics, column); isPrice {
			p.price = k
		}
		for _, v := range tasteValues(t) {
			if v.value == 0 {
				continue
			}
			p.parameters = append(p.parameters, mixedlogit.Parameter{Characteristic: k, Trait: p.trait(field, cmp.Or(v.demographic, draws[k]))})
			p.names, p.values = append(p.names, v.name), append(p.values, v.value)
		}
	}
	d.Warnings.NoEffect(p.draws != nil && p.built() == 0, p.field+".draws", "no taste needs one built")
	return p, nil
}

// drawColumns returns the agents' column that each taste names. If none names one, no draws are described and
// the agents are PyBLP's, their nodes go in turn to the tastes with a sigma, as they do there.
func (p *population) drawColumns(tastes []*platformv1.Taste) []string {
	implied := p.agents != nil && p.agents.InPyBLPNames() && p.agents.Find("nodes0") != nil && p.draws == nil &&
		!slices.ContainsFunc(tastes, func(t *platformv1.Taste) bool { return t.GetDraw() != "" })
	names, next := make([]string, len(tastes)), 0
	for k, t := range tastes {
		if names[k] = t.GetDraw(); implied && t.GetSigma() != 0 {
			names[k], next = fmt.Sprint("nodes", next), next+1
		}
	}
	return names
}

// characteristic returns a column of the product table, or nil for the constant.
func (d *dataset) characteristic(field, name string) *tables.Column {
	if strings.TrimSpace(name) == constantName {
		return nil
	}
	return d.table.Role(field, name, "", true)
}

// values returns a characteristic in some rows.
func values(column *tables.Column, rows []int) []float64 {
	x := make([]float64, len(rows))
	for k, row := range rows {
		if x[k] = 1; column != nil {
			x[k] = column.Number(row)
		}
	}
	return x
}

func (p *population) findAgents(named *platformv1.AgentColumns) {
	p.market = p.agents.Role(p.field+".columns.market", named.GetMarket(), "market", false)
	if p.market == nil && p.marketColumn != nil {
		p.market = p.agents.Find(p.marketColumn.Name)
	}
	p.weight, p.rows = p.agents.Role(p.field+".columns.weight", named.GetWeight(), "weight", false), map[string][]int{}
	for row := range p.agents.Rows() {
		name := ""
		if p.market != nil && p.marketColumn != nil {
			name = p.market.ID(row)
		}
		p.rows[name] = append(p.rows[name], row)
	}
	// Other calls may take a part of the markets that the agents cover.
	for _, name := range slices.Sorted(maps.Keys(p.rows)) {
		_, known := p.marketNames.numbers[name]
		p.Warnings.NoEffect(!known && name != "" && p.asked == unestimated, "the agents of "+text.Quote(name), "the product table has no such market")
	}
	if p.market != nil && p.marketColumn == nil {
		p.Faults.Add("columns.market", "the agents have markets, but the product table has no column for them")
	}
	p.Warnings.NoEffect(p.weight == nil && p.agents.Find("weights") != nil, "the agents' column weights", p.field+".columns.weight does not name it")
}

// agentColumn returns nil for an empty name.
func (p *population) agentColumn(field, name string) *tables.Column {
	switch {
	case name == "":
		return nil
	case p.agents == nil:
		p.Faults.Add(field, "it names the agents' column %s, but there is no table of agents", text.Quote(name))
		return nil
	}
	return p.agents.Role(field, name, "", true)
}

// trait returns the position of a column, or with no name of a new built draw.
func (p *population) trait(field, name string) int {
	column := p.agentColumn(field, name)
	if k := slices.Index(p.traits, column); k >= 0 && column != nil {
		return k
	}
	p.traits = append(p.traits, column)
	return len(p.traits) - 1
}

// built counts the draws to build.
func (p *population) built() (n int) {
	for _, trait := range p.traits {
		if trait == nil {
			n++
		}
	}
	return n
}

// sources returns a market's rows of the agent table, or one stand-in if there is no table.
func (p *population) sources(m *market) []int {
	switch {
	case p.agents == nil:
		return []int{0}
	case p.market == nil:
		return p.rows[""]
	}
	return p.rows[m.name]
}

// check refuses markets without agents, and sizes past the limits. With kept, all markets' utilities are held at once.
func (p *population) check(kept bool) error {
	if n := p.draws.GetCount(); p.quadrature() && n > maxNodes {
		return fault.Invalid(p.field+".draws.count", "it is %d, but a Gauss-Hermite rule has at most %d nodes for each taste; 5 to 15 usually do", n, maxNodes)
	}
	var cells, traits float64
	for _, m := range p.markets {
		sources := len(p.sources(m))
		if sources == 0 {
			p.Faults.Add(p.field+".agents", "there are no agents for %s", m.label())
			continue
		}
		agents := float64(sources) * p.drawsEach(sources)
		cells, traits = cells+agents*float64(len(m.rows)), traits+agents*float64(len(p.traits)+1)
		switch size := limit.Size(agents * float64(len(m.rows))); {
		case size > maxAgentCells:
			return fault.TooLarge(m.label(), size, maxAgentCells, "agents × products", "use fewer draws")
		case kept && len(m.rows) > maxRandomProducts:
			return fault.TooLarge(m.label(), len(m.rows), maxRandomProducts, "products with random coefficients", "pool small products")
		}
	}
	if err := limit.Cells.Check("the population", limit.Size(traits), "agents × traits", "use fewer draws or markets"); err != nil {
		return err
	}
	if err := limit.Cells.Check("the table", limit.Size(cells), "agents × products", "send fewer markets"); kept && err != nil {
		return err
	}
	if p.bytes = 16 * traits; kept {
		p.bytes += 80 * cells
	}
	return p.Faults.Err()
}

// at returns a market's products and agents, with each agent's row of the table.
func (p *population) at(m *market) (mixedlogit.Market, []int) {
	sources := p.sources(m)
	draws, weights := p.build(m, len(sources))
	var (
		at   mixedlogit.Market
		rows []int
	)
	for k, weight := range values(p.weight, sources) {
		if p.weight == nil {
			weight /= float64(len(sources))
		}
		for _, share := range weights {
			at.Weights, rows = append(at.Weights, weight*share), append(rows, sources[k])
		}
	}
	for _, trait := range p.traits {
		if trait == nil {
			at.Traits, draws = append(at.Traits, draws[0]), draws[1:]
		} else {
			at.Traits = append(at.Traits, values(trait, rows))
		}
	}
	for _, column := range p.characteristics {
		at.Characteristics = append(at.Characteristics, values(column, m.rows))
	}
	total, inside := floats.Sum(at.Weights), floats.Sum(m.share)
	switch {
	case total <= inside && inside < 1:
		p.Faults.Add(p.field+".agents", "the weights in %s sum to %.6g, but must pass the products' shares, which sum to %.6g", m.label(), total, inside)
	case math.Abs(total-1) > 1e-4:
		p.Warnings.Note(weightsNotOne, fmt.Sprintf("%s (%.4g)", m.label(), total))
	}
	if floats.Min(at.Weights) < 0 {
		p.Warnings.Note(negativeWeights, m.label())
	}
	return at, rows
}

// logit returns a market's demand, given the price coefficient that all agents share.
func (p *population) logit(m *market, shared float64) *demand.Logit {
	at, _ := p.at(m)
	tastes, n := at.Tastes(p.parameters, p.values), len(at.Weights)
	t := &demand.Tastes{Weights: at.Weights, Sensitivities: make([]float64, n), Utilities: make([]float64, n*len(m.rows))}
	if p.price >= 0 {
		copy(t.Sensitivities, tastes[p.price])
		clear(tastes[p.price])
	}
	mixedlogit.Utilities(t.Utilities, n, at.Characteristics, tastes)
	floats.AddConst(shared, t.Sensitivities)
	mean := stat.Mean(t.Sensitivities, t.Weights)
	if mean >= 0 {
		p.Faults.Add(p.field+".price_coefficient", "with the tastes, its mean over the agents of %s is %.4g; it must be negative", m.label(), mean)
	}
	if floats.Max(t.Sensitivities) >= 0 {
		p.Warnings.Note(upwardSloping, m.label())
	}
	floats.Scale(1/mean, t.Sensitivities)
	return &demand.Logit{PriceCoefficient: mean, Tastes: t}
}

// readTastes gives each market its demand, if the only side has random coefficients.
func (d *dataset) readTastes(ctx context.Context) error {
	r := d.sides[0].GetRandomCoefficients()
	if err := d.Faults.Err(); r == nil || err != nil {
		return err
	}
	p, err := d.readPopulation(d.sides[0], r)
	if err == nil {
		err = p.check(true)
	}
	if err == nil {
		err = budget.Reserve(ctx, p.bytes)
	}
	for k := 0; err == nil && k < len(d.markets); k++ {
		d.markets[k].sides[0].Logit, err = p.logit(d.markets[k], r.GetPriceCoefficient()), ctx.Err()
	}
	return err
}
