package radio

import "math"

// Bounds on a model's dimensions. The limit on the number of states binds long before these do.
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
	// Quality is added to the utility of listening to a fringe station.
	Quality                 []float64
	MarginalCost, FixedCost []float64
}

// Synergy changes a national owner's marginal cost. The zero value leaves the cost alone.
type Synergy struct {
	// Factors multiply the cost of an owner of 1, 2, … stations. The last factor holds for any larger owner.
	Factors []float64
	// SameFormat is then added if the owner has another station in the format, as in equation 5.5.
	SameFormat float64
}

// Apply returns a station's marginal cost, if its owner has inFormat stations in its format and size in all.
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

// ofPortfolio returns the fixed cost of a national owner's stations by format, without NationalFactor.
func (c FixedCost) ofPortfolio(stations []int) float64 {
	cost := 0.0
	for f, n := range stations {
		if n > 0 {
			cost += c.PerStation[f] * math.Pow(float64(n), c.FormatExponent)
		}
	}
	size := max(sum(stations), 1)
	return cost * math.Pow(float64(size), c.PortfolioExponent-1)
}

// Terms are the mean cost of a move and the scale σ of its shock.
type Terms struct{ Cost, ShockScale float64 }

// Opportunity is a chance to move. The zero value is a chance that never comes.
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
	// Terms[from][to] are the terms of each change. The diagonal is not used.
	Terms [][]Terms
}

// largestShockFlow returns the largest λ·σ of any move.
func (m *Model) largestShockFlow() float64 {
	largest := 0.0
	for _, terms := range m.Acquisition.Terms {
		largest = max(largest, m.Acquisition.ArrivalRate*terms.ShockScale)
	}
	for _, r := range []Repositioning{m.NationalRepositioning, m.LocalRepositioning} {
		for from, row := range r.Terms {
			for to, terms := range row {
				if to != from {
					largest = max(largest, r.ArrivalRate*terms.ShockScale)
				}
			}
		}
	}
	return largest
}
