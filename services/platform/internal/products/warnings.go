package products

import "github.com/mergerlab/mergerlab/internal/result"

// These concern the product table.
var (
	singleNest = result.Warning("SINGLE_NEST",
		"There is a nesting parameter but no nest column for %s, so all products share one nest.")
	othersAsOneFirm = result.Warning("OTHERS_AS_ONE_FIRM",
		"These rows count as one large firm, which overstates concentration and that firm's markups: %s. "+
			"If they stand for many small firms, set columns.fringe to that name.")
	firmInSeveralRows = result.Warning("FIRM_IN_SEVERAL_ROWS",
		"A firm has several rows, which are taken as its products and added up: %s. "+
			"If the rows are different markets, set columns.market.")
	sharesRescaled = result.Warning("SHARES_RESCALED",
		"The shares are taken to cover the whole market, and were rescaled to sum to 1 in %s.")
	outsideIsRounding = result.Warning("OUTSIDE_SHARE_IS_ROUNDING",
		"The outside option's share is no more than the rounding of the other shares in %s, so that rounding decides "+
			"the result. Give shares of a market that includes those who buy nothing, or quantities and a larger market_size.")
	logPrice = result.Warning("PRICE_IS_LOGARITHM",
		"The price column %s. Markups, elasticities and mergers need the price itself, and are wrong with its logarithm.")
	madeFromPrice = result.Warning("MADE_FROM_PRICE",
		"These characteristics seem to be made from price: %s. "+
			"A merger holds a characteristic fixed while the price moves, so elasticities and price effects from this "+
			"demand are wrong. Leave such a characteristic out.")
	marginsIgnored = result.Warning("MARGINS_IGNORED",
		"With a fitted demand, costs are recovered from prices, and these columns are not used: %s. "+
			"To use a column, name it in the field in brackets.")
	unnamedProducts = result.Warning("PRODUCTS_NOT_NAMED",
		"There is no column %s, so products are named by their rows, and a duplicate row would pass unnoticed.")
	fitWarned = result.Warning("FIT_HAD_WARNINGS",
		"The fit of this demand warned of %s, which bears on these results too.")
)

// These concern agents. An estimation warns of UpwardSloping too, once it has the tastes.
var (
	UpwardSloping = result.Warning("UPWARD_SLOPING_AGENTS",
		"Some agents like higher prices in %s. "+
			"Their surplus has no meaning, yet it counts in that of the market and in the total, and can swamp both. "+
			"Prices are at best a local maximum of profit.")
	nodesInTurn = result.Warning("NODES_IN_TURN",
		"The columns of nodes go in turn to the tastes with a sigma in %s, as they did when this demand was estimated. "+
			"PyBLP gives column k to taste k; estimate the demand again to do the same.")
	weightsNotOne = result.Warning("WEIGHTS_DO_NOT_SUM_TO_ONE",
		"The agents' weights do not sum to 1 in %s. They are used as they are, which is right for importance sampling.")
	negativeWeights = result.Warning("NEGATIVE_WEIGHTS",
		"Some agents have negative weights in %s. They are used as they are, as a sparse grid needs; "+
			"with tastes that vary widely, they can make shares negative.")
)
