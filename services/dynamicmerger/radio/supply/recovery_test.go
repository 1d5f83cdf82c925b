package supply

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/mergerlab/mergerlab/internal/stream"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

// The parameters from which the panels are simulated, by the stage game of package radio.
const (
	trueSlope       = -0.05
	trueSynergy     = -0.2
	trueShifter     = 0.1
	truePriceScale  = 3
	trueCoefficient = -1.1
)

var (
	trueCost = []float64{1, 1.3}
	// monthCost has a mean of 0, so trueCost is the cost in an average month.
	monthCost = []float64{0.1, -0.3, 0.2, 0}
	// In every market, owner 0 has two stations in one format and a third in the other.
	panelOwners  = []int{0, 0, 0, 1, 1, 2}
	panelFormats = []int{0, 0, 1, 0, 1, 1}
	panelWeights = [][]float64{{0.7, 0.3}, {0.2, 0.8}}
)

func panelListeners(coefficient float64) []radio.Listener {
	return []radio.Listener{
		{Weight: 0.5, Utility: []float64{0.6, -0.6}, Coefficient: coefficient},
		{Weight: 0.5, Utility: []float64{-0.6, 0.6}, Coefficient: coefficient},
	}
}

// panel simulates markets in which the unseen part of cost has the standard deviation noise.
func panel(t *testing.T, noise float64) Problem {
	t.Helper()
	random := stream.Numbered(1, 1)
	p := Problem{
		Formats:      []string{"music", "talk"},
		Groups:       []string{"all"},
		Shifters:     []string{"wage"},
		Instruments:  []string{"market quality", "rival's wage"},
		Demand:       []float64{trueCoefficient},
		Listeners:    func(_, _ int, demand []float64) []radio.Listener { return panelListeners(demand[0]) },
		CostByFormat: true,
	}
	for range 12 {
		m := Market{FormatWeights: panelWeights}
		marketQuality := -2 + 0.4*random.NormFloat64()
		for month := range monthCost {
			m.Periods = append(m.Periods, simulatePeriod(t, month, marketQuality, noise, random))
		}
		p.Markets = append(p.Markets, m)
	}
	return p
}

// simulatePeriod draws one month of a market. The wages come in opposite pairs, so that their mean is 0.
func simulatePeriod(t *testing.T, month int, marketQuality, noise float64, random *rand.Rand) Period {
	t.Helper()
	n := len(panelOwners)
	wages := make([]float64, n)
	for j := range n / 2 {
		wages[j] = random.NormFloat64()
		wages[n-1-j] = -wages[j]
	}
	stations := make([]radio.Station, n)
	for j, format := range panelFormats {
		cost := trueCost[format] + monthCost[month] + trueShifter*wages[j] + noise*random.NormFloat64()
		if panelOwners[j] == 0 && format == 0 {
			cost += trueSynergy
		}
		stations[j] = radio.Station{
			Owner:        panelOwners[j],
			Format:       format,
			Quality:      marketQuality + 0.2*random.NormFloat64(),
			MarginalCost: cost,
		}
	}
	stage := radio.QuantityCompetition{
		Listeners:     panelListeners(trueCoefficient),
		PriceScale:    truePriceScale,
		Slope:         trueSlope,
		FormatWeights: panelWeights,
		MarginalCost:  trueCost,
	}
	sales, err := stage.Sales(t.Context(), stations)
	if err != nil {
		t.Fatal(err)
	}
	period := Period{Month: month}
	for j, s := range sales {
		period.Stations = append(period.Stations, Station{
			ID:          j,
			Owner:       panelOwners[j],
			Format:      panelFormats[j],
			Advertising: s.Advertising,
			Rating:      s.Rating,
			Revenue:     s.Revenue,
			Shifters:    []float64{wages[j]},
			Instruments: []float64{marketQuality, wages[(j+n/2)%n]},
		})
	}
	return period
}

func estimate(t *testing.T, p Problem) *Result {
	t.Helper()
	r, err := p.Estimate(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// trueParameters are in the order of a group's. Quality has no effect on cost.
var trueParameters = []float64{trueSlope, trueCost[0], trueCost[1], trueSynergy, 0, trueShifter}

func TestAPanelWithAlmostNoNoiseGivesBackItsParameters(t *testing.T) {
	r := estimate(t, panel(t, 1e-7))
	g := r.Groups[0]
	for k, want := range trueParameters {
		near(t, g.Parameters[k].Name, g.Parameters[k].Value, want, 1e-5)
	}
	for _, m := range r.Markets {
		near(t, "the price scale", m.PriceScale, truePriceScale, 1e-5)
	}
	// There are 12 markets of 6 stations in 4 months, and two instruments for one regressor.
	if g.Rows != 288 || g.Clusters != 72 || g.Restrictions != 1 || r.Idle != 0 {
		t.Errorf("got %d rows, %d clusters, %d restrictions and %d idle rows", g.Rows, g.Clusters, g.Restrictions, r.Idle)
	}
}

func TestANoisyPanelGivesItsParametersWithinTheirErrors(t *testing.T) {
	g := estimate(t, panel(t, 0.02)).Groups[0]
	for k, want := range trueParameters {
		got := g.Parameters[k]
		near(t, got.Name, got.Value, want, 4*got.StandardError)
	}
	if slopeError := g.Parameters[0].StandardError; !(slopeError < -trueSlope/4) {
		t.Errorf("a standard error of %v is too large to tell anything about the slope", slopeError)
	}
}

func TestTheOveridentificationTestRejectsOnlyAnInvalidInstrument(t *testing.T) {
	// This is the 99.9% point of χ² with one degree of freedom.
	const critical = 10.83
	p := panel(t, 0.02)
	if statistic := estimate(t, p).Groups[0].Overidentification; !(statistic < critical) {
		t.Errorf("valid instruments gave %v", statistic)
	}

	// The station's own wage shifts its cost, so it is no valid instrument once it is left out of the equation.
	p.Shifters = nil
	for _, m := range p.Markets {
		for _, period := range m.Periods {
			for j := range period.Stations {
				s := &period.Stations[j]
				s.Instruments[1] = s.Shifters[0]
				s.Shifters = nil
			}
		}
	}
	if statistic := estimate(t, p).Groups[0].Overidentification; !(statistic > critical) {
		t.Errorf("an invalid instrument gave %v", statistic)
	}
}

func TestLaggedInstrumentsLeaveOutTheFirstMonth(t *testing.T) {
	p := panel(t, 1e-7)
	p.Lagged = true
	p.ClusterByMarket = true
	g := estimate(t, p).Groups[0]
	near(t, "the slope", g.Slope, trueSlope, 1e-5)
	near(t, "the synergy", g.Synergy, trueSynergy, 1e-5)
	// Three months of 72 stations are left.
	if g.Rows != 216 || g.Clusters != 12 {
		t.Errorf("got %d rows and %d clusters", g.Rows, g.Clusters)
	}
}

// By the delta method, demand adds its standard error times the estimate's derivative in demand. That derivative comes
// here from two further estimations.
func TestDemandsErrorPassesIntoTheStandardErrors(t *testing.T) {
	const (
		demandError = 0.02
		h           = 1e-4
	)
	p := panel(t, 0.02)
	at := func(coefficient float64) []Parameter {
		moved := p
		moved.Demand = []float64{coefficient}
		return estimate(t, moved).Groups[0].Parameters
	}
	above := at(trueCoefficient + h)
	below := at(trueCoefficient - h)

	p.DemandCovariance = mat.NewSymDense(1, []float64{demandError * demandError})
	for k, got := range estimate(t, p).Groups[0].Parameters {
		derivative := (above[k].Value - below[k].Value) / (2 * h)
		want := math.Hypot(got.SupplyError, derivative*demandError)
		near(t, "the standard error of "+got.Name, got.StandardError, want, 1e-3*want)
	}
}

func TestAnErrorNamesItsPeriodOrItsGroup(t *testing.T) {
	p := panel(t, 0.02)
	p.Markets[3].Periods[2].Stations[0].Rating = 100
	_, err := p.Estimate(t.Context())
	var inPeriod *PeriodError
	if !errors.As(err, &inPeriod) || inPeriod.Market != 3 || inPeriod.Period != 2 {
		t.Errorf("ratings above 100%% gave %v", err)
	}

	p = panel(t, 0.02)
	p.Groups = append(p.Groups, "alone")
	p.Markets[0].Group = 1
	p.ClusterByMarket = true
	_, err = p.Estimate(t.Context())
	var inGroup *GroupError
	if !errors.As(err, &inGroup) || inGroup.Group != 1 {
		t.Errorf("a group with one cluster gave %v", err)
	}
}
