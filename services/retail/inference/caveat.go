package inference

import "fmt"

// Code is a kind of caveat.
type Code string

// The caveats that the stages raise. What a parameter's status already says is not among them.
const (
	ActionUnused      Code = "ACTION_UNUSED"
	CoarseActions     Code = "COARSE_ACTIONS"
	NoObservations    Code = "NO_OBSERVATIONS"
	MarketSeparated   Code = "MARKET_SEPARATED"
	FixedEffectBias   Code = "FIXED_EFFECT_BIAS"
	SeveralMaxima     Code = "SEVERAL_MAXIMA"
	FiltersDisagree   Code = "FILTERS_DISAGREE"
	CovariateHeld     Code = "COVARIATE_HELD"
	Explosive         Code = "EXPLOSIVE_COVARIATES"
	NoSales           Code = "NO_SALES"
	NegativeShock     Code = "SHOCK_SCALE_NOT_POSITIVE"
	PoorFit           Code = "COSTS_FIT_POORLY"
	StaleMarket       Code = "MARKET_ENDS_EARLY"
	SalesFollowShock  Code = "SALES_FOLLOW_SHOCK"
	NegativeRevenue   Code = "NEGATIVE_REVENUE"
	MarketLeftOut     Code = "MARKET_LEFT_OUT"
	ReplicationFailed Code = "REPLICATIONS_FAILED"
)

// Caveat is a reason to trust a result less.
type Caveat struct {
	Code Code
	// Subject is what the caveat concerns, as a phrase.
	Subject string
}

// Caveats is a list of caveats, in the order in which they arose.
type Caveats []Caveat

// Add appends a caveat.
func (c *Caveats) Add(code Code, format string, args ...any) {
	*c = append(*c, Caveat{Code: code, Subject: fmt.Sprintf(format, args...)})
}

// Flaw is the error for input from which nothing can be estimated or simulated.
type Flaw struct {
	// Input is the part at fault, such as "actions" or "costs.fixed".
	Input   string
	Message string
}

// Flawed returns a [*Flaw].
func Flawed(input, format string, args ...any) error {
	return &Flaw{Input: input, Message: fmt.Sprintf(format, args...)}
}

func (f *Flaw) Error() string { return f.Input + ": " + f.Message }
