package radiosupply

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/mergerlab/mergerlab/internal/tables"
	platformv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/audience"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/panel"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

const (
	// demandFormat is the last version of the platform's Demand message that this service reads.
	demandFormat = 1

	randomCoefficientsField = "demand.sides[0].random_coefficients"
)

// demand is a fitted demand in the terms of the stage game.
type demand struct {
	form audience.Demand
	// parameters holds the mean coefficient on advertising, and then a value for each taste. Their covariance may be nil.
	parameters []float64
	covariance *mat.SymDense
	// traits holds the agents' columns on which tastes depend.
	traits []*tables.Column
	// groups holds the population of each of the agents' markets, and agentsMarket is the stations' column of those
	// markets. If the agents have no markets, that column is nil and every group is under anyMarket.
	groups       map[string][]audience.Group
	agentsMarket *tables.Column
}

// groupsAt returns the population of a market in one month.
func (d demand) groupsAt(observation panel.Observation) []audience.Group {
	return d.groups[d.agentsMarket.Key(observation.FirstRow())]
}

// at returns the simulated listeners of a market in one month, at any parameters.
func (d demand) at(observation panel.Observation, parameters []float64) []radio.Listener {
	return d.form.Listeners(d.groupsAt(observation), parameters)
}

// demandReader builds a demand, one taste at a time.
type demandReader struct {
	input
	// agents is nil if the demand has no table of them.
	agents *tables.Table
	demand demand
	// names holds the name under which each parameter appears in the covariances.
	names []string
}

// readDemand reads a demand of the platform service, in which advertising stands for the price.
func (in input) readDemand(given *platformv1.Demand, draws int) (demand, error) {
	// Check that the demand has a form that listeners can have.
	side := given.GetSides()[0]
	random := side.GetRandomCoefficients()
	coefficient := cmp.Or(side.GetLogit().GetPriceCoefficient(), random.GetPriceCoefficient())
	switch {
	case given.GetFormatVersion() > demandFormat:
		in.Faults.Add("demand.format_version", "the demand has version %d, and this release reads up to %d; use a later release",
			given.GetFormatVersion(), demandFormat)
	case len(given.GetSides()) > 1 || side.GetLogit().GetNestingParameter() != 0 || !(coefficient < 0):
		in.Faults.Add("demand.sides",
			"listeners need one side, of plain logit or random coefficients, with a negative price coefficient: that of advertising")
	}
	in.PassOnWarnings(given.GetWarningCodes())

	// Start from plain logit, with one group of listeners in every market.
	r := &demandReader{
		input: in,
		names: []string{"price_coefficient"},
		demand: demand{
			form:       audience.Demand{Formats: len(in.formats), Draws: draws},
			parameters: []float64{coefficient},
			groups:     map[string][]audience.Group{anyMarket: {{Weight: 1}}},
		},
	}
	if random.GetAgents() != nil {
		agents, err := in.ReadTable(randomCoefficientsField+".agents", random.GetAgents())
		if err != nil {
			return demand{}, err
		}
		agents.NoteAvailability()
		r.agents = agents
	}

	// Each taste is either for advertising or for a format.
	priceName := cmp.Or(side.GetColumns().GetPrice(), "price")
	for k, taste := range random.GetTastes() {
		field := fmt.Sprintf("%s.tastes[%d]", randomCoefficientsField, k)
		name := strings.TrimSpace(taste.GetCharacteristic())
		if name == priceName || in.stations.Table.Lookup(name) == in.advertising {
			r.readAdvertisingTaste(field, name, taste)
		} else {
			r.readFormatTaste(field, name, taste)
		}
	}

	// Read the agents that the tastes depend on, and the sampling error of the parameters.
	r.demand.form.Traits = len(r.demand.traits)
	if len(r.demand.traits) > 0 && in.Faults.Err() == nil {
		r.readAgents(random.GetColumns(), cmp.Or(given.GetColumns().GetMarket(), "market"))
	}
	r.readCovariance(given.GetCovariances())
	return r.demand, in.Faults.Err()
}

// readAgents replaces the one group of mean listeners with the agents' groups.
func (r *demandReader) readAgents(named *platformv1.AgentColumns, marketName string) {
	markets := cmp.Or(
		r.agents.Role(randomCoefficientsField+".columns.market", named.GetMarket(), "market", false),
		r.agents.Lookup(marketName),
	)
	weights := r.agents.Role(randomCoefficientsField+".columns.weight", named.GetWeight(), "weight", false)
	if markets != nil {
		r.demand.agentsMarket = r.stations.Table.Role("demand.columns.market", marketName, "", true)
	}

	groups := map[string][]audience.Group{}
	for row := range r.agents.Rows() {
		group := r.readAgent(row, weights)
		groups[markets.Key(row)] = append(groups[markets.Key(row)], group)
	}
	for market := range groups {
		groups[market] = audience.Pool(groups[market])
	}
	r.demand.groups = groups

	for _, series := range r.stations.Markets {
		for _, observation := range series.Observations {
			if len(r.demand.groupsAt(observation)) == 0 {
				r.Faults.Add(randomCoefficientsField+".agents", "none with a positive weight is in the market of %s of stations",
					r.stations.Table.Place(observation.FirstRow()))
			}
		}
	}
}

// readAgent reads one row of the agents. The column of weights may be nil.
func (r *demandReader) readAgent(row int, weights *tables.Column) audience.Group {
	group := audience.Group{Weight: 1}
	if weights != nil {
		group.Weight = weights.Number(row)
	}
	if group.Weight < 0 {
		weights.Reject(row, "the weight is %g; the stage game needs weights of at least 0", group.Weight)
	}
	for _, trait := range r.demand.traits {
		group.Traits = append(group.Traits, trait.Number(row))
	}
	return group
}

// readCovariance keeps the covariances of the parameters that the stage game uses.
func (r *demandReader) readCovariance(rows []*platformv1.ParameterCovariance) {
	if len(rows) == 0 {
		return
	}
	covariance := mat.NewSymDense(len(r.names), nil)
	for i, row := range rows {
		if n := len(row.GetCovariances()); n != len(rows) {
			r.Faults.Add(fmt.Sprintf("demand.covariances[%d]", i), "it has %d values, but needs one for each of the %d rows", n, len(rows))
			return
		}
		first := slices.Index(r.names, row.GetName())
		for j, other := range rows {
			second := slices.Index(r.names, other.GetName())
			if first >= 0 && second >= 0 {
				covariance.SetSym(first, second, row.GetCovariances()[j])
			}
		}
	}
	r.demand.covariance = covariance
}
