package equilibria

import (
	"slices"

	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/result"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/auction/v1"
	"github.com/mergerlab/mergerlab/services/auction/internal/draws"
	"github.com/mergerlab/mergerlab/services/auction/internal/drawtable"
	"github.com/mergerlab/mergerlab/services/auction/internal/region"
	"github.com/mergerlab/mergerlab/services/auction/internal/rules"
	"github.com/mergerlab/mergerlab/services/auction/internal/summary"
	"github.com/mergerlab/mergerlab/services/auction/internal/warn"
	"github.com/mergerlab/mergerlab/services/auction/strategy"
)

var (
	noEquilibrium = result.Warning("NO_EQUILIBRIUM",
		"No pure equilibrium was found for %s. The averages leave that out.")
	failedEquilibrium = result.Warning("FAILED_EQUILIBRIUM",
		"So much is withheld in some equilibria that the auction fails, and they count with a payout of 0, at %s.")
)

// ownerRows starts a row for each owner, in the game's order.
func ownerRows(game *strategy.Game, owners []string) []*pb.OwnerSummary {
	rows := make([]*pb.OwnerSummary, len(owners))
	for k, name := range owners {
		rows[k] = &pb.OwnerSummary{
			Owner:         name,
			StationCount:  result.Count(len(game.Owners[k])),
			StrategyCount: int32(game.Strategies(k)),
		}
	}
	return rows
}

// encoder adds a game's solutions to a response, whose owners are still in the game's order.
type encoder struct {
	in       *intake.Intake
	area     *region.Region
	game     *strategy.Game
	owners   []string
	response *pb.FindEquilibriaResponse
}

func (e encoder) addSolutions(drawn []draws.Draw, solutions []*strategy.Solution) {
	var equilibria, outcomes, auctions, undecided int
	summaries := make([]summary.Draw, len(solutions))
	for n, solution := range solutions {
		d := summary.OfDraw(solution, e.area.Counts)
		summaries[n] = d
		e.response.Draws = append(e.response.Draws, drawRow(drawn[n].Name, d))
		e.addOutcomes(drawn[n].Name, d)
		e.noteSolution(drawtable.Describe(drawn[n]), solution)

		equilibria += d.Equilibria
		outcomes += len(d.Outcomes)
		auctions += solution.Auctions
		undecided += solution.Undecided
	}
	e.response.EquilibriumCount = new(result.Count(equilibria))
	e.response.PayoutUniqueCount = new(result.Count(outcomes))
	e.response.Auctions = result.Count(auctions)
	e.response.UndecidedChecks = result.Count(undecided)
	rules.NoteUndecided(e.in, undecided)
	e.addAverage(summary.OverDraws(summaries))
}

func drawRow(name string, d summary.Draw) *pb.DrawSummary {
	row := &pb.DrawSummary{
		Draw:              name,
		EquilibriumCount:  result.Count(d.Equilibria),
		PayoutUniqueCount: result.Count(len(d.Outcomes)),
		TruthfulPayout:    d.Payouts.Truthful,
	}
	if d.HasEquilibrium() {
		row.MeanPayout = new(d.Payouts.Mean)
		row.MinPayout = new(d.Payouts.Min)
		row.MedianPayout = new(d.Payouts.Median)
		row.MaxPayout = new(d.Payouts.Max)
	}
	return row
}

// noteSolution warns of what is unusual in the solution at the draw that a phrase describes.
func (e encoder) noteSolution(draw string, solution *strategy.Solution) {
	warnings := &e.in.Warnings
	if len(solution.Groups) == 0 {
		warnings.Note(noEquilibrium, draw)
	}
	if solution.Truthful.Failed {
		warnings.Note(warn.FailedAtOutset, "with truthful bids at "+draw)
	} else {
		if slices.ContainsFunc(solution.Groups, func(g strategy.Group) bool { return g.Failed }) {
			warnings.Note(failedEquilibrium, draw)
		}
		if len(solution.Truthful.Sales) == 0 {
			warnings.Note(warn.NothingSold, "in play with truthful bids at "+draw)
		}
	}
	if solution.Overfull {
		warnings.Note(warn.LimitedOverfull, "in some profiles at "+draw)
	}
}

func (e encoder) addAverage(average summary.Average) {
	r := e.response
	r.TruthfulPayout = new(average.Payouts.Truthful)
	for owner, gains := range average.Owners {
		r.Owners[owner].TruthfulProfit = new(gains.TruthfulProfit)
	}
	if average.Solved == 0 {
		return
	}

	r.MeanPayout = new(average.Payouts.Mean)
	r.MinPayout = new(average.Payouts.Min)
	r.MedianPayout = new(average.Payouts.Median)
	r.MaxPayout = new(average.Payouts.Max)
	r.PayoutChange = result.Defined(average.Payouts.Change())
	for owner, gains := range average.Owners {
		r.Owners[owner].MeanGain = new(gains.Mean)
		r.Owners[owner].MinGain = new(gains.Min)
		r.Owners[owner].MaxGain = new(gains.Max)
	}
	if average.Solved > 1 {
		r.StandardDeviations = &pb.PayoutSpread{
			TruthfulPayout: average.Deviations.Truthful,
			MeanPayout:     average.Deviations.Mean,
			MinPayout:      average.Deviations.Min,
			MedianPayout:   average.Deviations.Median,
			MaxPayout:      average.Deviations.Max,
		}
	}
}
