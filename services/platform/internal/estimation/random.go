package estimation

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/tables"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/platform/estimate"
	"github.com/mergerlab/mergerlab/services/platform/internal/estimates"
	"github.com/mergerlab/mergerlab/services/platform/internal/products"
	"github.com/mergerlab/mergerlab/services/platform/internal/systems"
	"github.com/mergerlab/mergerlab/shared/mixedlogit"
)

// readRandom reads the random coefficients of the only side.
func (r *reader) readRandom(s *products.Side, requested *pb.RandomCoefficientsToEstimate) (*estimate.Random, error) {
	if err := r.readPopulation(s, requested); err != nil {
		return nil, err
	}
	p := r.population

	// The tastes that do not start at 0 are estimated.
	starts := int(requested.GetStartCount())
	if requested.GetHoldTastes() {
		starts = 1
	}
	system := &mixedlogit.System{Parameters: p.Mixing.Parameters}
	random := &estimate.Random{
		System:      system,
		Starts:      estimates.Starts(p.Mixing.Values(p.Tastes), starts, r.request.GetSeed()),
		Hold:        requested.GetHoldTastes(),
		NoMeanPrice: requested.GetNoMeanPriceCoefficient(),
	}
	for k := range system.Parameters {
		random.Names = append(random.Names, r.taste(k).Name)
	}
	c := r.call
	r.spec.Settings.Flat = func(k int, value float64) bool {
		return c.taste(k).Demographic == "" && estimates.IsNegligible(system, k, value)
	}

	moments := r.readMicroMoments(requested.GetMicroMoments(), system)
	r.addMarkets(system, moments)
	return random, nil
}

// taste returns the one that is parameter k of the search.
func (c *call) taste(k int) systems.Taste {
	return c.population.Tastes[c.population.Mixing.Positions[k]]
}

// readPopulation checks that the side can have random coefficients, and finds its agents and tastes.
func (r *reader) readPopulation(s *products.Side, requested *pb.RandomCoefficientsToEstimate) error {
	field := s.Field + ".random_coefficients"
	switch {
	case len(r.table.Sides) > 1:
		return fault.Invalid(field, "random coefficients are for a market with one side")
	case r.spec.OLS:
		return fault.Invalid("ols", "random coefficients need instruments")
	case s.Nest != nil:
		return fault.Invalid(s.Field+".columns.nest", "random coefficients go with no nests, but the table has the column %s; "+
			"give a nest's dummy a taste instead, and rename the column", text.Quote(s.Nest.Name))
	}
	p, err := r.table.ReadPopulation(r.Intake, requested)
	if err != nil {
		return err
	}
	if r.populationBytes, err = p.CheckSize(false); err != nil {
		return err
	}

	for _, taste := range p.Tastes {
		if taste.Value == 0 {
			r.Warnings.Note(heldAtZero, taste.Name)
		}
	}
	parameters := p.Mixing.Parameters
	priceIsRandom := slices.ContainsFunc(parameters, func(q mixedlogit.Parameter) bool { return q.Characteristic == p.Mixing.Price })
	if len(parameters) == 0 || requested.GetNoMeanPriceCoefficient() && !priceIsRandom {
		return fault.Invalid(field+".tastes", "some starting value must be other than 0, and with no_mean_price_coefficient one of price's")
	}
	r.population = p
	return nil
}

// microMoment is a checked micro moment. A column that is 1 throughout is nil.
type microMoment struct {
	field                                                   string
	demographic, amongAgents, characteristic, amongBuyersOf *tables.Column
	// markets is the set of those that it covers, by their numbers. It is empty for all.
	markets                       map[int]bool
	outsideInGroup, outsideInMean bool
}

// readMicroMoments also sets the system's targets, and their covariance.
func (r *reader) readMicroMoments(requested []*pb.MicroMoment, system *mixedlogit.System) (moments []microMoment) {
	if len(requested) == 0 {
		return nil
	}
	p := r.population
	covariance := mat.NewSymDense(len(requested), nil)
	for k, m := range requested {
		field := fmt.Sprintf("%s.micro_moments[%d]", p.Field, k)
		moments = append(moments, microMoment{
			field:          field,
			demographic:    p.AgentColumn(field+".demographic", m.GetDemographic()),
			amongAgents:    p.AgentColumn(field+".among_agents", m.GetAmongAgents()),
			characteristic: r.table.Characteristic(field+".characteristic", cmp.Or(m.GetCharacteristic(), products.Constant)),
			amongBuyersOf:  r.table.Characteristic(field+".among_buyers_of", cmp.Or(m.GetAmongBuyersOf(), products.Constant)),
			markets:        r.table.MarketNames.RequireAll(field+".markets", m.GetMarkets(), &r.Faults),
			outsideInGroup: m.GetAmongBuyersOf() == "",
			outsideInMean:  m.GetAmongBuyersOf() == "" && m.GetCharacteristic() == "",
		})
		system.Targets = append(system.Targets, m.GetValue())

		row := m.GetCovariances()
		switch {
		case m.GetDemographic() == "" && m.GetCharacteristic() == "":
			r.Faults.Add(field, "it needs a demographic or a characteristic to average")
		case m.StandardError != nil && row == nil:
			covariance.SetSym(k, k, m.GetStandardError()*m.GetStandardError())
		case m.StandardError == nil && len(row) == len(requested):
			for j, x := range row[:k+1] {
				covariance.SetSym(k, j, x)
			}
		default:
			r.Faults.Add(field, "give either a standard_error, or covariances with each of the %d moments", len(requested))
		}
	}
	if r.Faults.Err() == nil && !new(mat.Cholesky).Factorize(covariance) {
		r.Faults.Add(p.Field+".micro_moments", "their covariances are not positive definite")
	}
	r.spec.Settings.FurtherCovariance = covariance
	return moments
}

// addMarkets gives the system each market's agents, shares and part in the micro moments.
func (r *reader) addMarkets(system *mixedlogit.System, moments []microMoment) {
	selectsAny := make([]bool, len(moments))
	for number, m := range r.table.Markets {
		if r.Faults.Err() != nil {
			return
		}
		agents, agentRows := r.population.In(m)
		observed := mixedlogit.Observed{Market: agents, Name: m.Label(), Shares: m.Share}
		for k, moment := range moments {
			var part mixedlogit.Micro
			if len(moment.markets) == 0 || moment.markets[number] {
				survey := moment.in(m, agentRows)
				part = survey.Moment(m.Settings[0].Size)
				selectsAny[k] = selectsAny[k] || survey.SelectsAny()
			}
			observed.Micro = append(observed.Micro, part)
		}
		system.Markets = append(system.Markets, observed)
	}
	if k := slices.Index(selectsAny, false); k >= 0 && r.Faults.Err() == nil {
		r.Faults.Add(moments[k].field, "no agent or no product in its markets is among those that it selects")
	}
}

// in reads the moment's columns in one market, given each agent's row of the agents' table.
func (x microMoment) in(m *products.Market, agentRows []int) estimates.Survey {
	return estimates.Survey{
		AmongAgents:    products.Values(x.amongAgents, agentRows),
		AmongBuyersOf:  products.Values(x.amongBuyersOf, m.Rows),
		Demographic:    products.Values(x.demographic, agentRows),
		Characteristic: products.Values(x.characteristic, m.Rows),
		OutsideInGroup: x.outsideInGroup,
		OutsideInMean:  x.outsideInMean,
	}
}
