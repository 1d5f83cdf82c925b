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
	// Kind is that of a repositioning.
	Kind     Kind
	From, To int
}

// The parameters' names. A repositioning's cost in any group but the first is that group's factor times the
// first group's cost.
const (
	fixedCostFactor         = "fixed_cost_factor"
	formatExponent          = "format_exponent"
	portfolioExponent       = "portfolio_exponent"
	nationalFactor          = "national_factor"
	repositioningCostFactor = "repositioning_cost_factor"
	// These two go before the next four.
	acquisition, repositioning = "acquisition", "repositioning"
	cost, scale                = "_cost", "_shock_scale"
	perProfit                  = "_per_profit"
)

// Names returns the parameters', sorted.
func Names() []string { return slices.Sorted(maps.Keys(ranges)) }

// Bounds returns the range of the parameters with a name.
func Bounds(name string) (least, most float64, known bool) {
	r, known := ranges[name]
	return r[0], r[1], known
}

var ranges = map[string][2]float64{
	fixedCostFactor: {0, 100}, formatExponent: {0, 2}, portfolioExponent: {0, 2}, nationalFactor: {0, 100}, repositioningCostFactor: {0, 1e6},
	acquisition + cost: {-1e15, 1e15}, acquisition + scale: {1e-15, 1e15}, acquisition + cost + perProfit: {-1e15, 1e15}, acquisition + scale + perProfit: {0, 1e15},
	repositioning + cost: {-1e15, 1e15}, repositioning + scale: {1e-15, 1e15}, repositioning + cost + perProfit: {-1e15, 1e15}, repositioning + scale + perProfit: {0, 1e15},
}

// layout numbers the parameters that a sample has.
type layout struct {
	*sample
	keys []Key
}

// build returns a market's model, and its factor on fixed costs, from the value of each key. It is the one
// place that says which keys there are.
func (s *sample) build(m *market, value func(Key) float64) (radio.Model, float64) {
	common := func(name string) float64 { return value(Key{name, Any, Any, Any, Any}) }
	model, factor := m.Model, common(fixedCostFactor)
	model.Myopic = false
	model.FixedCost = radio.FixedCost{
		PerStation:     floats.ScaleTo(make([]float64, m.formats), factor, m.costBase),
		FormatExponent: common(formatExponent), PortfolioExponent: common(portfolioExponent), NationalFactor: common(nationalFactor),
	}
	opportunity := func(kind Kind, prefix string) radio.Opportunity {
		o := radio.Opportunity{ArrivalRate: m.arrival[kind]}
		if o.ArrivalRate > 0 && s.PerProfit {
			o.PerProfit = radio.Terms{Cost: common(prefix + cost + perProfit), ShockScale: common(prefix + scale + perProfit)}
		}
		return o
	}
	var terms radio.Terms
	if m.arrival[Acquisition] > 0 {
		terms = radio.Terms{Cost: value(Key{acquisition + cost, m.Group, Any, Any, Any}), ShockScale: value(Key{acquisition + scale, m.Group, Any, Any, Any})}
	}
	model.Acquisition = radio.Acquisition{Opportunity: opportunity(Acquisition, acquisition), Terms: slices.Repeat([]radio.Terms{terms}, m.formats)}
	for k, r := range []*radio.Repositioning{&model.NationalRepositioning, &model.LocalRepositioning} {
		kind := NationalRepositioning + Kind(k)
		*r = radio.Repositioning{Opportunity: opportunity(kind, repositioning), Terms: make([][]radio.Terms, m.formats)}
		for from := range r.Terms {
			r.Terms[from] = make([]radio.Terms, m.formats)
			for to := 0; r.ArrivalRate > 0 && to < m.formats; to++ {
				if to != from {
					r.Terms[from][to] = s.repositioningTerms(m.Group, kind, from, to, value)
				}
			}
		}
	}
	return model, factor
}

func (s *sample) repositioningTerms(group int, kind Kind, from, to int, value func(Key) float64) radio.Terms {
	if !s.ByOwnerType {
		kind = Any
	}
	if !s.ByChange {
		from, to = Any, Any
	}
	t := radio.Terms{Cost: value(Key{repositioning + cost, Any, kind, from, to}), ShockScale: value(Key{repositioning + scale, group, kind, Any, Any})}
	if group > 0 {
		t.Cost *= value(Key{repositioningCostFactor, group, Any, Any, Any})
	}
	return t
}

func (s *sample) newLayout() *layout {
	l := &layout{sample: s}
	for _, m := range s.markets {
		s.build(m, func(k Key) float64 {
			if !slices.Contains(l.keys, k) {
				l.keys = append(l.keys, k)
			}
			return 0
		})
	}
	order := slices.Clone(l.keys)
	place := func(k Key) int { return slices.IndexFunc(order, func(other Key) bool { return other.Name == k.Name }) }
	slices.SortStableFunc(l.keys, func(a, b Key) int { return cmp.Or(place(a)-place(b), a.Group-b.Group) })
	return l
}

func (l *layout) model(x []float64, m *market) (radio.Model, float64) {
	return l.build(m, func(k Key) float64 { return x[slices.Index(l.keys, k)] })
}

func (l *layout) prices(x []float64, m *market) []float64 {
	model, factor := l.model(x, m)
	return m.prices(&model, factor)
}

// unit returns what a usual station in a group earns for ever.
func (l *layout) unit(group int) float64 {
	m := l.markets[slices.IndexFunc(l.markets, func(m *market) bool { return m.Group == max(group, 0) })]
	return m.profitUnit / m.Model.DiscountRate
}

// box returns starting values and bounds. There is no synergy, shock scales are a multiple of the unit, and
// costs give moves their mean rate.
func (l *layout) box(multiple float64) (start, lower, upper []float64) {
	scaleOf := func(prefix string, group int) float64 {
		if held, isHeld := l.Held[prefix+scale]; isHeld {
			return held
		}
		return multiple * l.unit(group)
	}
	for _, k := range l.keys {
		x, bounds := 0.0, ranges[k.Name]
		switch k.Name {
		case fixedCostFactor:
			x = 0.3 * l.markets[0].profitUnit / max(floats.Sum(l.markets[0].costBase)/float64(l.markets[0].formats), 1e-2*l.markets[0].profitUnit)
		case formatExponent, portfolioExponent, nationalFactor:
			x = 1
		case acquisition + scale, repositioning + scale:
			x, bounds = multiple*l.unit(k.Group), [2]float64{max(bounds[0], 1e-6*l.unit(k.Group)), min(bounds[1], 1e3*l.unit(k.Group))}
		case acquisition + cost:
			x = -l.meanIndex[Acquisition] * scaleOf(acquisition, k.Group)
		case repositioning + cost:
			kind := k.Kind
			if kind == Any {
				kind = Kind(slices.IndexFunc(l.arrival[1:], func(rate float64) bool { return rate > 0 }) + 1)
			}
			x = -l.meanIndex[kind] * scaleOf(repositioning, 0)
		case repositioningCostFactor:
			x = scaleOf(repositioning, k.Group) / scaleOf(repositioning, 0)
		}
		if held, isHeld := l.Held[k.Name]; isHeld {
			bounds = [2]float64{held, held}
		}
		start, lower, upper = append(start, min(max(x, bounds[0]), bounds[1])), append(lower, bounds[0]), append(upper, bounds[1])
	}
	return start, lower, upper
}
