package platform

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/tables"
	"github.com/mergerlab/mergerlab/internal/text"
	platformv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/platform/estimate"
	"github.com/mergerlab/mergerlab/shared/mixedlogit"
)

func (e *estimation) readRandom(s *side, r *platformv1.RandomCoefficientsToEstimate) (*estimate.Random, error) {
	field := s.field + ".random_coefficients"
	switch {
	case len(e.sides) > 1:
		return nil, fault.Invalid(field, "random coefficients are for a market with one side")
	case e.spec.OLS:
		return nil, fault.Invalid("ols", "random coefficients need instruments")
	case s.nest != nil:
		return nil, fault.Invalid(s.field+".columns.nest", "random coefficients go with no nests, but the table has the column %s; give a nest's dummy a taste instead, and rename the column", text.Quote(s.nest.Name))
	}
	p, err := e.readPopulation(s, r)
	if err == nil {
		err = p.check(false)
	}
	if err != nil {
		return nil, err
	}
	for _, t := range r.GetTastes() {
		for _, v := range tasteValues(t) {
			if v.value == 0 {
				e.Warnings.Note(heldAtZero, v.name)
			}
		}
	}
	if len(p.values) == 0 || r.GetNoMeanPriceCoefficient() && !slices.ContainsFunc(p.parameters, func(q mixedlogit.Parameter) bool { return q.Characteristic == p.price }) {
		return nil, fault.Invalid(field+".tastes", "some starting value must be other than 0, and with no_mean_price_coefficient one of price's")
	}
	e.population = p
	random := &estimate.Random{
		System: &mixedlogit.System{Parameters: p.parameters}, Names: p.names, Starts: [][]float64{p.values},
		Hold: r.GetHoldTastes(), NoMeanPrice: r.GetNoMeanPriceCoefficient(),
	}
	for k := 1; k < int(r.GetStartCount()) && !random.Hold; k++ {
		draws, start := rand.New(rand.NewPCG(e.request.GetSeed(), uint64(k))), slices.Clone(p.values)
		for j := range start {
			start[j] *= math.Exp(0.7 * draws.NormFloat64())
		}
		random.Starts = append(random.Starts, start)
	}
	moments := e.readMicro(r.GetMicroMoments(), random.System)
	for k := 0; k < len(e.markets) && e.Faults.Err() == nil; k++ {
		m := e.markets[k]
		at, agents := p.at(m)
		observed := mixedlogit.Observed{Market: at, Name: m.label(), Shares: m.share}
		for _, moment := range moments {
			observed.Micro = append(observed.Micro, moment.in(m, agents))
		}
		random.System.Markets = append(random.System.Markets, observed)
	}
	e.spec.Settings.Flat = func(k int, value float64) bool { return p.negligible(random.System, k, value) }
	for k, moment := range moments {
		if !moment.covers && e.Faults.Err() == nil {
			e.Faults.Add(fmt.Sprintf("%s.micro_moments[%d]", field, k), "no agent or no product in its markets is among those that it selects")
		}
	}
	return random, nil
}

// negligible reports whether parameter k is a sigma that moves no utility by more than rounding.
func (p *population) negligible(system *mixedlogit.System, k int, value float64) bool {
	return strings.HasPrefix(p.names[k], "sigma:") && !slices.ContainsFunc(system.Markets, func(m mixedlogit.Observed) bool {
		q := p.parameters[k]
		return math.Abs(value)*floats.Norm(m.Characteristics[q.Characteristic], math.Inf(1))*floats.Norm(m.Traits[q.Trait], math.Inf(1)) > 1e-4
	})
}

// microMoment has nil for a column that is 1 throughout.
type microMoment struct {
	*platformv1.MicroMoment
	demographic, agents, characteristic, buyers *tables.Column
	markets                                     map[int]bool
	names                                       *names
	// covers says that some market has a part in it.
	covers bool
}

// readMicro also sets the system's targets, and their covariance.
func (e *estimation) readMicro(requested []*platformv1.MicroMoment, system *mixedlogit.System) (moments []*microMoment) {
	if len(requested) == 0 {
		return nil
	}
	p, covariance := e.population, mat.NewSymDense(len(requested), nil)
	for k, r := range requested {
		field := fmt.Sprintf("%s.micro_moments[%d]", p.field, k)
		m := &microMoment{
			MicroMoment: r, demographic: p.agentColumn(field+".demographic", r.GetDemographic()), agents: p.agentColumn(field+".among_agents", r.GetAmongAgents()),
			characteristic: e.characteristic(field+".characteristic", cmp.Or(r.GetCharacteristic(), constantName)),
			buyers:         e.characteristic(field+".among_buyers_of", cmp.Or(r.GetAmongBuyersOf(), constantName)),
			markets:        e.marketNames.findAll(field+".markets", r.GetMarkets(), &e.Faults), names: e.marketNames,
		}
		moments, system.Targets = append(moments, m), append(system.Targets, r.GetValue())
		switch row := r.GetCovariances(); {
		case r.GetDemographic() == "" && r.GetCharacteristic() == "":
			e.Faults.Add(field, "it needs a demographic or a characteristic to average")
		case r.StandardError != nil && row == nil:
			covariance.SetSym(k, k, r.GetStandardError()*r.GetStandardError())
		case r.StandardError == nil && len(row) == len(requested):
			for j, x := range row[:k+1] {
				covariance.SetSym(k, j, x)
			}
		default:
			e.Faults.Add(field, "give either a standard_error, or covariances with each of the %d moments", len(requested))
		}
	}
	if e.Faults.Err() == nil && !new(mat.Cholesky).Factorize(covariance) {
		e.Faults.Add(p.field+".micro_moments", "their covariances are not positive definite")
	}
	e.spec.Settings.FurtherCovariance = covariance
	return moments
}

// in takes each agent's row of the agent table.
func (x *microMoment) in(m *market, agents []int) (micro mixedlogit.Micro) {
	if len(x.markets) > 0 && !x.markets[x.names.lookup(m.name)] {
		return micro
	}
	among := mixedlogit.Sum{ByAgent: values(x.agents, agents), ByProduct: values(x.buyers, m.rows)}
	floats.Scale(m.sides[0].Size, among.ByAgent)
	mean := mixedlogit.Sum{ByAgent: values(x.demographic, agents), ByProduct: values(x.characteristic, m.rows)}
	floats.Mul(mean.ByAgent, among.ByAgent)
	floats.Mul(mean.ByProduct, among.ByProduct)
	if x.GetAmongBuyersOf() == "" {
		if among.Outside = 1; x.GetCharacteristic() == "" {
			mean.Outside = 1
		}
	}
	x.covers = x.covers || floats.Norm(among.ByAgent, 1) > 0 && floats.Norm(among.ByProduct, 1) > 0
	return mixedlogit.Micro{Numerator: mean, Denominator: among}
}
