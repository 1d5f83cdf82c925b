package capitalgame

import (
	"cmp"
	"context"
	"fmt"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/limit"
	"github.com/mergerlab/mergerlab/internal/telemetry"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/capital"
)

const (
	defaultMaxCapital = 20
	// roundingAllowance lets returns to scale stand at their bound when both were written in decimals.
	roundingAllowance = 1e-9
)

// industryRequest is what every request about the capital game has.
type industryRequest interface {
	GetDemand() *pb.CapitalDemand
	GetProduction() *pb.CapitalProduction
	GetInvestment() *pb.CapitalInvestment
	GetDiscountFactor() float64
	GetProposalCost() *pb.UniformCost
	GetSolver() *pb.CapitalSolver
}

// industry is a request's model, with the faults and warnings that the call has found so far.
type industry struct {
	intake.Intake
	model    capital.Model
	settings capital.Settings
}

// readIndustry checks what the rules on single fields cannot. It returns an error only for a size past a limit. Other
// faults wait for [industry.newGame], so that the caller learns of them all at once.
func readIndustry(ctx context.Context, r industryRequest, entryProbability *float64) (*industry, error) {
	in := &industry{
		Intake: intake.New(ctx),
		settings: capital.Settings{
			Tolerance:     r.GetSolver().GetTolerance(),
			MaxIterations: int(r.GetSolver().GetMaxIterations()),
		},
	}
	investment := r.GetInvestment()
	in.model = capital.Model{
		Demand: capital.Demand{
			Scale:      r.GetDemand().GetScale(),
			ChokePrice: r.GetDemand().GetChokePrice(),
			Exponent:   cmp.Or(r.GetDemand().GetExponent(), 1),
		},
		Production: capital.Production{
			CapitalShare:   r.GetProduction().GetCapitalShare(),
			ReturnsToScale: r.GetProduction().GetReturnsToScale(),
		},
		AugmentationCost: in.readCost("investment.augmentation_cost", investment.GetAugmentationCost()),
		GreenfieldCost:   in.readCost("investment.greenfield_cost", investment.GetGreenfieldCost()),
		ProposalCost:     in.readCost("proposal_cost", r.GetProposalCost()),
		Depreciation:     investment.GetDepreciation(),
		MaxCapital:       cmp.Or(int(investment.GetMaxCapital()), defaultMaxCapital),
		DiscountFactor:   r.GetDiscountFactor(),
	}
	if entryProbability != nil {
		in.model.EntryDelay = 1 - *entryProbability
	}
	if err := checkSize(in.model.MaxCapital); err != nil {
		return nil, err
	}
	if err := in.reserveSolves(ctx); err != nil {
		return nil, err
	}
	in.checkTechnology()
	return in, nil
}

func stateCount(maxCapital int) int {
	levels := maxCapital + 1
	return levels * levels
}

// checkSize refuses a game that is too large for the solver or for this server.
func checkSize(maxCapital int) error {
	what := fmt.Sprint("a game with investment.max_capital ", maxCapital)
	states := stateCount(maxCapital)
	if maxCapital > capital.CapitalLimit {
		remedy := fmt.Sprintf("count capital in larger units, so that %d are enough", capital.CapitalLimit)
		return fault.TooLarge(what, states, stateCount(capital.CapitalLimit), "states", remedy)
	}
	return limit.States.Check(what, states, "states", "count capital in larger units")
}

// checkTechnology notes costs of investment or production that the model does not allow.
func (in *industry) checkTechnology() {
	m := in.model
	if m.GreenfieldCost.Low < m.AugmentationCost.High {
		in.Faults.Add("investment.greenfield_cost.low",
			"it is %g, but must be at least the highest augmentation cost, %g: a firm doubles its own units first",
			m.GreenfieldCost.Low, m.AugmentationCost.High)
	}
	mostReturns := 1 / (1 - m.Production.CapitalShare)
	if m.Production.ReturnsToScale > mostReturns*(1+roundingAllowance) {
		in.Faults.Add("production.returns_to_scale",
			"it is %g, but must be at most 1/(1 − capital_share) = %.4g: past that, marginal cost falls with output "+
				"and the Cournot game may have no single solution",
			m.Production.ReturnsToScale, mostReturns)
	}
}

func (in *industry) readCost(field string, r *pb.UniformCost) capital.Uniform {
	cost := uniform(r)
	if cost.Low > cost.High {
		in.Faults.Add(field, "the bounds are reversed: low is %g and high is %g; high must be at least low", cost.Low, cost.High)
	}
	return cost
}

func uniform(r *pb.UniformCost) capital.Uniform {
	return capital.Uniform{Low: r.GetLow(), High: r.GetHigh()}
}

// stateRequest is a message that names a state.
type stateRequest interface {
	GetCapital() int32
	GetRivalCapital() int32
}

func (in *industry) readState(field string, r stateRequest) capital.State {
	s := capital.State{Capital: int(r.GetCapital()), Rival: int(r.GetRivalCapital())}
	if max(s.Capital, s.Rival) > in.model.MaxCapital {
		in.Faults.Add(field, "the state (%d, %d) is past investment.max_capital, which is %d", s.Capital, s.Rival, in.model.MaxCapital)
	}
	return s
}

// newGame returns the faults found so far, or else solves the static games.
func (in *industry) newGame(ctx context.Context) (*capital.Game, error) {
	if err := in.Faults.Err(); err != nil {
		return nil, err
	}
	var game *capital.Game
	err := telemetry.Phase(ctx, "solve static games", func(ctx context.Context) (err error) {
		game, err = capital.NewGame(ctx, in.model)
		if err != nil && ctx.Err() == nil {
			// All that is left to go wrong is a market that is far too large or too small.
			return fault.Invalid("demand", "%s", err)
		}
		return err
	})
	return game, err
}
