package valuation

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/internal/stream"
	"github.com/mergerlab/mergerlab/shared/regression"
)

const (
	// shockStream is the number of the stream from which the stations' errors are drawn.
	shockStream = 0x9e3779b97f4a7c15
	// largestPart bounds the parts of a cash flow, so that the squares of the gaps stay finite.
	largestPart = 1e100
)

// equation is one of the model's three, in coordinates whose regressors are uncorrelated and have a mean square of 1.
// The first regressor is the constant.
type equation struct {
	basis regression.Basis
	// kept lists the design's columns that are in the basis.
	kept []int
	// first is the position of the equation's first coefficient among all the parameters.
	first int
	// rows holds the regressors of each station.
	rows [][]float64
}

func newEquation(d Design, first int) *equation {
	e := &equation{first: first}
	for k, column := range d {
		if _, added := e.basis.Add(column); added {
			e.kept = append(e.kept, k)
		}
	}
	e.rows = make([][]float64, len(d[0]))
	for station := range e.rows {
		row := make([]float64, len(e.kept))
		for k := range row {
			row[k] = e.basis.Column(k)[station] * e.scale()
		}
		e.rows[station] = row
	}
	return e
}

// scale turns a column of the basis, whose length is 1, into a regressor whose mean square is 1.
func (e *equation) scale() float64 { return math.Sqrt(float64(len(e.rows))) }

// part returns the equation's own entries in a vector that has an entry for every parameter.
func (e *equation) part(x []float64) []float64 { return x[e.first:][:len(e.kept)] }

// index returns a station's regressors times the equation's coefficients.
func (e *equation) index(x []float64, station int) float64 {
	return floats.Dot(e.rows[station], e.part(x))
}

// toOriginal turns the equation's parameters into the coefficients of the design's kept columns, in place.
func (e *equation) toOriginal(x []float64) {
	own := e.part(x)
	e.basis.Coefficients(own, scaled(e.scale(), own))
}

// shock is what one draw gives a station: its ε and its revenue.
type shock struct{ epsilon, revenue float32 }

// simulator predicts the moments. Its parameters are the coefficients of the three equations, and then σ.
type simulator struct {
	CashFlows
	equations [3]*equation
	// size counts the parameters, and sigma is the position of σ among them.
	size, sigma int
	// shocks are by draw and station.
	shocks [][]shock
	// moments lists the moments that the survey gives, group by group. starts holds the position of each group's first
	// moment, and then the length of the list.
	moments []Moment
	starts  []int
}

func (c CashFlows) newSimulator() *simulator {
	s := &simulator{CashFlows: c, shocks: c.drawShocks()}
	coefficients := 0
	for k, d := range c.Designs {
		s.equations[k] = newEquation(d.head(len(c.Revenues)), coefficients)
		coefficients += len(s.equations[k].kept)
	}
	s.sigma = coefficients
	s.size = coefficients + 1

	for g, group := range c.Groups {
		s.starts = append(s.starts, len(s.moments))
		for kind, observed := range group.Moments {
			if !math.IsNaN(observed) {
				s.moments = append(s.moments, Moment{Group: g, Kind: Kind(kind), Observed: observed})
			}
		}
	}
	s.starts = append(s.starts, len(s.moments))
	return s
}

// momentsOf returns the range of a group's moments in the list of them all.
func (s *simulator) momentsOf(group int) (from, to int) { return s.starts[group], s.starts[group+1] }

// drawShocks draws each station's ε. It also draws an imputed revenue from its log-normal distribution, since the error
// of the imputation spreads cash flows as ε does.
func (c CashFlows) drawShocks() [][]shock {
	random := stream.Numbered(c.Seed, shockStream)
	revenueErrors := make([]float64, len(c.Revenues))
	shocks := make([][]shock, c.Draws)
	for draw := range shocks {
		for station := range revenueErrors {
			revenueErrors[station] = random.NormFloat64()
		}
		shocks[draw] = make([]shock, len(c.Revenues))
		for station, r := range c.Revenues {
			revenue := r.Amount * math.Exp(r.Deviation*(revenueErrors[r.SharedWith]-r.Deviation/2))
			shocks[draw][station] = shock{epsilon: float32(random.NormFloat64()), revenue: float32(revenue)}
		}
	}
	return shocks
}

// parts are the parts of a station's cash flow at some parameters.
type parts struct{ share, otherRevenue, fixedCost float64 }

// parts returns those of every station, unless some are too large to work with.
func (s *simulator) parts(x []float64) (all []parts, defined bool) {
	all = make([]parts, len(s.Revenues))
	for station := range all {
		p := parts{
			share:        s.equations[RetainedShare].index(x, station),
			otherRevenue: math.Exp(s.equations[OtherRevenue].index(x, station)),
			fixedCost:    math.Exp(s.equations[FixedCost].index(x, station)),
		}
		if !(math.Abs(p.share)+p.otherRevenue+p.fixedCost < largestPart) {
			return nil, false
		}
		all[station] = p
	}
	return all, true
}

// listCashFlows fills a list with the cash flows of a group's members in one draw.
func listCashFlows(list []ranked, members []int, all []parts, sigma float64, shocks []shock) {
	for member, station := range members {
		p := &all[station]
		shock := shocks[station]
		cashFlow := p.share*float64(shock.revenue) + p.otherRevenue - p.fixedCost + sigma*float64(shock.epsilon)
		list[member] = ranked{value: cashFlow, member: int32(member)}
	}
}
