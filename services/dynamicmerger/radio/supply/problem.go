package supply

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

// Station is one station in one month.
type Station struct {
	// ID is the same in each of the market's months. Owner is shared by the stations of one owner.
	ID, Owner, Format int
	Fringe            bool
	// Rating is in per cent. Revenue is for a month, and may be NaN.
	Advertising, Rating, Revenue float64
	// Characteristics explain utility, Shifters explain cost, and Instruments are excluded from both.
	Characteristics, Shifters, Instruments []float64
}

// Period is a market in one month.
type Period struct {
	Month    int
	Stations []Station
}

// Market has its periods in the order of time.
type Market struct {
	Group         int
	FormatWeights [][]float64
	Periods       []Period
}

// Problem is an estimation. Each group of markets has its own parameters.
type Problem struct {
	// These are names.
	Formats, Groups, Shifters, Instruments []string
	Markets                                []Market
	// Demand holds the parameters of listeners' demand, and DemandCovariance is their covariance, or nil.
	Demand           []float64
	DemandCovariance *mat.SymDense
	// Listeners returns the listeners of a market's period, at some parameters of demand. Their utilities are the
	// parts beyond a station's mean utility. Several goroutines call the function at once.
	Listeners func(market, period int, demand []float64) []radio.Listener
	// Lagged adds the paper's instruments, from each station's period before. CostByFormat gives each format a
	// marginal cost of its own. Errors are clustered by station, unless ClusterByMarket is set.
	Lagged, CostByFormat, ClusterByMarket bool
}

// PeriodError is a failure in one period.
type PeriodError struct {
	Market, Period int
	error
}

func (e *PeriodError) Unwrap() error { return e.error }

// Validate reports a problem of the wrong shape, or the first period whose figures are impossible.
func (p Problem) Validate() error {
	hasStation := len(p.Markets) > 0 && len(p.Markets[0].Periods) > 0 && len(p.Markets[0].Periods[0].Stations) > 0
	if !hasStation || p.Listeners == nil {
		return errors.New("an estimation needs a station, and its listeners")
	}
	characteristics := len(p.Markets[0].Periods[0].Stations[0].Characteristics)
	for k, m := range p.Markets {
		if !p.validMarket(m) {
			return fmt.Errorf("market %d needs a group, a period, and a weight for each pair of formats", k)
		}
		for n, period := range m.Periods {
			if err := p.validatePeriod(period, characteristics); err != nil {
				return &PeriodError{Market: k, Period: n, error: err}
			}
		}
	}
	return nil
}

func (p Problem) validMarket(m Market) bool {
	for _, row := range m.FormatWeights {
		if len(row) != len(p.Formats) {
			return false
		}
	}
	knownGroup := m.Group >= 0 && m.Group < len(p.Groups)
	return knownGroup && len(m.Periods) > 0 && len(m.FormatWeights) == len(p.Formats)
}

func (p Problem) validatePeriod(period Period, characteristics int) error {
	valid := len(period.Stations) > 0
	totalRating := 0.0
	for _, s := range period.Stations {
		valid = valid && p.validStation(s, characteristics)
		totalRating += s.Rating
	}
	if !valid {
		return errors.New("every station needs a format, a positive rating, advertising of at least 0 and a value for each variable")
	}
	if totalRating >= ratingPoints {
		return fmt.Errorf("the stations have %.4g%% of the market; they must leave some who do not listen", totalRating)
	}
	return nil
}

func (p Problem) validStation(s Station, characteristics int) bool {
	return s.Rating > 0 && s.Advertising >= 0 &&
		s.Format >= 0 && s.Format < len(p.Formats) &&
		len(s.Characteristics) == characteristics &&
		len(s.Shifters) == len(p.Shifters) &&
		len(s.Instruments) == len(p.Instruments)
}
