package radio

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio/internal/states"
)

// Bounds on a model's dimensions. Its number of states binds long before they do.
const (
	MaxFormats        = 64
	MaxNationalOwners = 32
	MaxStations       = 500
)

// Model holds the primitives. Every list by format has an element for each of Formats.
type Model struct {
	// Formats are names, for messages.
	Formats   []string
	Stage     StageGame
	Fringe    Fringe
	Synergy   Synergy
	FixedCost FixedCost

	Acquisition                               Acquisition
	NationalRepositioning, LocalRepositioning Repositioning

	// DiscountRate is ρ.
	DiscountRate float64
	// Myopic owners value a state at its present profit for ever, (π − F)/ρ.
	Myopic bool
}

// Fringe is single stations that compete in the stage game, but never move and are never bought. Each
// list is by format. The zero value is no fringe.
type Fringe struct {
	Stations []int
	// Quality is added to the utility of listening to one.
	Quality                 []float64
	MarginalCost, FixedCost []float64
}

// Synergy changes a national owner's marginal cost. The zero value leaves it alone.
type Synergy struct {
	// Factors multiply it for an owner of 1, 2, … stations. The last holds for any more.
	Factors []float64
	// SameFormat is then added if the owner has another station in the format, as in equation 5.5.
	SameFormat float64
}

// Apply returns the marginal cost of one of an owner's inFormat stations, out of size in all.
func (s Synergy) Apply(cost float64, inFormat, size int) float64 {
	if len(s.Factors) > 0 {
		cost *= s.Factors[min(size, len(s.Factors))-1]
	}
	if inFormat > 1 {
		cost += s.SameFormat
	}
	return cost
}

// FixedCost is equation 5.7. A local owner pays PerStation for its format. A national owner of n
// stations, of which n_f are in format f, pays
//
//	NationalFactor · n^(PortfolioExponent − 1) · Σ_f PerStation[f] · n_f^FormatExponent
//
// Exponents and a factor of 1 mean no synergy.
type FixedCost struct {
	PerStation                                        []float64
	FormatExponent, PortfolioExponent, NationalFactor float64
}

// ofPortfolio leaves out NationalFactor.
func (c FixedCost) ofPortfolio(stations []int) float64 {
	cost, size := 0.0, 0
	for f, n := range stations {
		if size += n; n > 0 {
			cost += c.PerStation[f] * math.Pow(float64(n), c.FormatExponent)
		}
	}
	return cost * math.Pow(float64(max(size, 1)), c.PortfolioExponent-1)
}

// Terms are the mean cost of a move and the scale σ of its shock.
type Terms struct{ Cost, ShockScale float64 }

// Opportunity is a chance to move. The zero value never comes.
type Opportunity struct {
	// ArrivalRate is λ, for each owner.
	ArrivalRate float64
	// PerProfit, times the mover's variable profit, is added to every move's terms.
	PerProfit Terms
}

// Acquisition is a national owner's chance to buy one local owner.
type Acquisition struct {
	Opportunity
	// Terms are by the target's format.
	Terms []Terms
}

// Repositioning is an owner's chance to change one station's format.
type Repositioning struct {
	Opportunity
	// Terms[from][to] are those of each change. The diagonal is not used.
	Terms [][]Terms
}

// State says who owns the stations outside the fringe.
type State struct {
	// National holds each national owner's stations by format. A potential entrant has none.
	National [][]int
	// Local counts the local owners by format.
	Local []int
}

// Describe words a state, as "national owners (2 music, 1 talk) and (none); local owners (3 talk)".
func (s State) Describe(formats []string) string {
	description := "local owners (" + DescribeStations(s.Local, formats) + ")"
	if len(s.National) == 0 {
		return description
	}
	portfolios := make([]string, len(s.National))
	for k, stations := range s.National {
		portfolios[k] = DescribeStations(stations, formats)
	}
	return "national owners (" + strings.Join(portfolios, ") and (") + "); " + description
}

// DescribeStations words counts by format, as "2 music, 1 talk" or "none".
func DescribeStations(stations []int, formats []string) string {
	var parts []string
	for f, n := range stations {
		if n > 0 {
			parts = append(parts, fmt.Sprint(n, " ", formats[f]))
		}
	}
	return cmp.Or(strings.Join(parts, ", "), "none")
}

// Stations returns the number of stations.
func (s State) Stations() int { return states.State(s).Stations() }

// Clone returns a copy that shares no memory.
func (s State) Clone() State {
	clone := State{National: slices.Clone(s.National), Local: slices.Clone(s.Local)}
	for k, stations := range s.National {
		clone.National[k] = slices.Clone(stations)
	}
	return clone
}

// AfterAcquisition returns the state once a national owner has bought a local one in a format.
func (s State) AfterAcquisition(owner, format int) State {
	next := s.Clone()
	next.National[owner][format]++
	next.Local[format]--
	return next
}

func sum(counts []int) (total int) {
	for _, n := range counts {
		total += n
	}
	return total
}

func require(holds bool, message string) error {
	if holds {
		return nil
	}
	return errors.New(message)
}

// finite reports whether a list has n finite elements, none below least.
func finite(list []float64, n int, least float64) bool {
	return len(list) == n && !slices.ContainsFunc(list, func(x float64) bool { return !(x >= least) || math.IsInf(x, 0) })
}

// counts reports whether a list has n elements, each a possible number of stations.
func counts(list []int, n int) bool {
	return len(list) == n && slices.Min(list) >= 0 && slices.Max(list) <= MaxStations
}

var anySign = math.Inf(-1)

// Validate reports the primitives that are out of range.
func (m Model) Validate() error {
	n, fringe, fixed := len(m.Formats), m.Fringe, m.FixedCost
	if n < 1 || n > MaxFormats || m.Stage == nil {
		return fmt.Errorf("a model needs a stage game and 1 to %d formats", MaxFormats)
	}
	return errors.Join(
		m.Stage.validate(n),
		require(fringe.Stations == nil || counts(fringe.Stations, n) && finite(fringe.Quality, n, anySign) && finite(fringe.MarginalCost, n, 0) && finite(fringe.FixedCost, n, 0),
			"a fringe needs stations, a quality and costs of at least 0 for each format"),
		require(finite(m.Synergy.Factors, len(m.Synergy.Factors), 0), "the factors on marginal cost must be at least 0"),
		require(finite(fixed.PerStation, n, 0) && finite([]float64{fixed.FormatExponent, fixed.PortfolioExponent, fixed.NationalFactor}, 3, 0),
			"the fixed cost needs a value for each format, and none of its parts may be negative"),
		require(m.Acquisition.allows(m.Acquisition.Terms, n, -1), "an acquisition needs a rate of at least 0, and a cost and a positive shock scale for each format"),
		require(m.NationalRepositioning.valid(n) && m.LocalRepositioning.valid(n),
			"repositioning needs a rate of at least 0, and a cost and a positive shock scale for each pair of formats"),
		require(m.DiscountRate > 0 && !math.IsInf(m.DiscountRate, 1), "the discount rate must be positive"),
	)
}

// allows reports whether the opportunity never comes, or has sound terms for every format but skip.
func (o Opportunity) allows(terms []Terms, formats, skip int) bool {
	sound := len(terms) == formats && finite([]float64{o.ArrivalRate, o.PerProfit.ShockScale, math.Abs(o.PerProfit.Cost)}, 3, 0)
	for f, t := range terms {
		sound = sound && (f == skip || t.ShockScale > 0 && finite([]float64{t.Cost, t.ShockScale}, 2, anySign))
	}
	return sound || o.ArrivalRate == 0
}

func (r Repositioning) valid(formats int) bool {
	sound := len(r.Terms) == formats
	for from, terms := range r.Terms {
		sound = sound && r.allows(terms, formats, from)
	}
	return sound || r.ArrivalRate == 0
}
