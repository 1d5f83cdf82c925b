package capitalgame

import "github.com/mergerlab/mergerlab/internal/result"

var (
	notConverged = result.Warning("NOT_CONVERGED",
		"The iteration cycled or ran out of steps for %s. The figures are from its last point, not an equilibrium. "+
			"Wider ranges for the random costs smooth the choices, and often help.")
	limitBinds = result.Warning("MAX_CAPITAL_BINDS",
		"The limit on capital holds back investment or mergers in %s. "+
			"Raise investment.max_capital until the results stop changing.")
	severalEquilibria = result.Warning("MULTIPLE_EQUILIBRIA",
		"The game has more than one equilibrium: another is reached from %s. "+
			"Compare them in starts, and choose one with report_start.")
	rankDependsOnStart = result.Warning("MULTIPLE_EQUILIBRIA",
		"The game has more than one equilibrium under %s, so the ranking depends on which is played. "+
			"SolveCapitalGame compares them.")
	startsFailed = result.Warning("START_NOT_CONVERGED",
		"The iteration did not converge from %s, so that says nothing about other equilibria.")
)
