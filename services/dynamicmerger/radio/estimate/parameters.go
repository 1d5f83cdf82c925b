package estimate

import (
	"cmp"
	"maps"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

// Any marks a parameter that is the same for all groups, kinds or formats.
const Any = -1

// Key says which parameter is meant.
type Key struct {
	Name  string
	Group int
	// Kind is the kind of a repositioning.
	Kind     Kind
	From, To int
}

// groupKey returns the key of a parameter that is the same for all kinds and formats.
func groupKey(name string, group int) Key {
	return Key{Name: name, Group: group, Kind: Any, From: Any, To: Any}
}

// commonKey returns the key of a parameter that has one value in all.
func commonKey(name string) Key { return groupKey(name, Any) }

// The parameters' names. A repositioning's cost in any group but the first is that group's factor times the
// first group's cost.
const (
	fixedCostFactor         = "fixed_cost_factor"
	formatExponent          = "format_exponent"
	portfolioExponent       = "portfolio_exponent"
	nationalFactor          = "national_factor"
	repositioningCostFactor = "repositioning_cost_factor"
)

// The name of a move's parameter is put together from parts, as in acquisition + cost + perProfit.
const (
	acquisition   = "acquisition"
	repositioning = "repositioning"
	cost          = "_cost"
	scale         = "_shock_scale"
	perProfit     = "_per_profit"
)

// limits are the ends of a parameter's range.
type limits struct{ least, most float64 }

// huge and tiny stand in for no bound and for a bound just above 0.
const (
	huge = 1e15
	tiny = 1e-15
)

var ranges = map[string]limits{
	fixedCostFactor:         {least: 0, most: 100},
	formatExponent:          {least: 0, most: 2},
	portfolioExponent:       {least: 0, most: 2},
	nationalFactor:          {least: 0, most: 100},
	repositioningCostFactor: {least: 0, most: 1e6},

	acquisition + cost:              {least: -huge, most: huge},
	acquisition + scale:             {least: tiny, most: huge},
	acquisition + cost + perProfit:  {least: -huge, most: huge},
	acquisition + scale + perProfit: {least: 0, most: huge},

	repositioning + cost:              {least: -huge, most: huge},
	repositioning + scale:             {least: tiny, most: huge},
	repositioning + cost + perProfit:  {least: -huge, most: huge},
	repositioning + scale + perProfit: {least: 0, most: huge},
}

// Names returns the parameters' names, sorted.
func Names() []string { return slices.Sorted(maps.Keys(ranges)) }

// Bounds returns the range of the parameters with a name.
func Bounds(name string) (least, most float64, known bool) {
	r, known := ranges[name]
	return r.least, r.most, known
}

// lookup gives the value of each parameter.
type lookup func(Key) float64

// build returns a market's model, and its factor on fixed costs, from the value of each key. It is the one
// place that says which keys there are, and the order in which it asks for them is their order in the result.
func (s *sample) build(m *market, value lookup) (radio.Model, float64) {
	model := m.Model
	model.Myopic = false
	factor := value(commonKey(fixedCostFactor))
	model.FixedCost = radio.FixedCost{
		PerStation:        floats.ScaleTo(make([]float64, m.formats), factor, m.costBase),
		FormatExponent:    value(commonKey(formatExponent)),
		PortfolioExponent: value(commonKey(portfolioExponent)),
		NationalFactor:    value(commonKey(nationalFactor)),
	}
	model.Acquisition = s.buildAcquisition(m, value)
	model.NationalRepositioning = s.buildRepositioning(m, NationalRepositioning, value)
	model.LocalRepositioning = s.buildRepositioning(m, LocalRepositioning, value)
	return model, factor
}

// buildOpportunity returns a kind's chance to move, whose parameters' names begin with prefix.
func (s *sample) buildOpportunity(kind Kind, prefix string, value lookup) radio.Opportunity {
	o := radio.Opportunity{ArrivalRate: s.arrival[kind]}
	if o.ArrivalRate > 0 && s.PerProfit {
		o.PerProfit.Cost = value(commonKey(prefix + cost + perProfit))
		o.PerProfit.ShockScale = value(commonKey(prefix + scale + perProfit))
	}
	return o
}

func (s *sample) buildAcquisition(m *market, value lookup) radio.Acquisition {
	var terms radio.Terms
	if s.arrival[Acquisition] > 0 {
		terms.Cost = value(groupKey(acquisition+cost, m.Group))
		terms.ShockScale = value(groupKey(acquisition+scale, m.Group))
	}
	return radio.Acquisition{
		Opportunity: s.buildOpportunity(Acquisition, acquisition, value),
		Terms:       slices.Repeat([]radio.Terms{terms}, m.formats),
	}
}

func (s *sample) buildRepositioning(m *market, kind Kind, value lookup) radio.Repositioning {
	r := radio.Repositioning{
		Opportunity: s.buildOpportunity(kind, repositioning, value),
		Terms:       make([][]radio.Terms, m.formats),
	}
	for from := range m.formats {
		r.Terms[from] = make([]radio.Terms, m.formats)
		for to := range m.formats {
			if r.ArrivalRate > 0 && to != from {
				r.Terms[from][to] = s.repositioningTerms(m.Group, kind, from, to, value)
			}
		}
	}
	return r
}

func (s *sample) repositioningTerms(group int, kind Kind, from, to int, value lookup) radio.Terms {
	costKey := commonKey(repositioning + cost)
	scaleKey := groupKey(repositioning+scale, group)
	if s.ByOwnerType {
		costKey.Kind = kind
		scaleKey.Kind = kind
	}
	if s.ByChange {
		costKey.From, costKey.To = from, to
	}
	terms := radio.Terms{Cost: value(costKey), ShockScale: value(scaleKey)}
	if group > 0 {
		terms.Cost *= value(groupKey(repositioningCostFactor, group))
	}
	return terms
}

// layout numbers the parameters that a sample has.
type layout struct {
	*sample
	keys []Key
}

// newLayout finds the keys by building every market's model and noting what is asked for.
func (s *sample) newLayout() *layout {
	var (
		keys  []Key
		names []string
	)
	note := func(k Key) float64 {
		if !slices.Contains(keys, k) {
			keys = append(keys, k)
			names = append(names, k.Name)
		}
		return 0
	}
	for _, m := range s.markets {
		s.build(m, note)
	}

	// Keys with one name go together, where that name first appeared, in the order of their groups.
	place := func(k Key) int { return slices.Index(names, k.Name) }
	slices.SortStableFunc(keys, func(a, b Key) int { return cmp.Or(place(a)-place(b), a.Group-b.Group) })
	return &layout{sample: s, keys: keys}
}

// model returns a market's model, and its factor on fixed costs, at the parameters x.
func (l *layout) model(x []float64, m *market) (radio.Model, float64) {
	return l.build(m, func(k Key) float64 { return x[slices.Index(l.keys, k)] })
}

// prices returns the prices of a market's tally at the parameters x.
func (l *layout) prices(x []float64, m *market) []float64 {
	model, factor := l.model(x, m)
	return m.prices(&model, factor)
}
