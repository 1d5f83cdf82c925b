// Package radioregimes handles CompareRadioRegimes: it solves each radio market under several regimes, and reports how
// each regime's forecasts differ from those of the first.
package radioregimes

import (
	"context"
	"fmt"
	"slices"

	"github.com/mergerlab/mergerlab/internal/budget"
	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/limit"
	"github.com/mergerlab/mergerlab/internal/result"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiomarket"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiosolve"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

const (
	// outcomeBytes is the memory of one simulated path at one horizon.
	outcomeBytes = 8 * len(radio.Outcome{})
	// maxPathBytes bounds the memory of one market's simulated paths under all regimes.
	maxPathBytes = 1 << 29
)

// comparison is a request that has been read.
type comparison struct {
	request *pb.CompareRadioRegimesRequest
	outlook radio.Outlook
	// regimes holds the regimes' names.
	regimes []string
	// markets holds a problem for each market, with a policy for each regime.
	markets []radiosolve.Problem
}

// Compare answers CompareRadioRegimes.
func Compare(ctx context.Context, request *pb.CompareRadioRegimesRequest) (*pb.CompareRadioRegimesResponse, error) {
	response, warnings, err := CompareWithin(ctx, "", request)
	if err != nil {
		return nil, err
	}
	response.Warnings = warnings.List()
	return response, nil
}

// CompareWithin is [Compare] for a comparison that is part of another method's request. The prefix starts the paths of
// its regimes and market names. The warnings are returned apart, so that the other method can add them to its own.
func CompareWithin(
	ctx context.Context, prefix string, request *pb.CompareRadioRegimesRequest,
) (*pb.CompareRadioRegimesResponse, result.Warnings, error) {
	reader := radiomarket.NewReader(ctx)
	c, err := read(reader, prefix, request)
	if err != nil {
		return nil, nil, err
	}
	// Every market is measured before any is solved.
	response := new(pb.CompareRadioRegimesResponse)
	for _, market := range c.markets {
		size, err := market.Measure()
		if err != nil {
			return nil, nil, err
		}
		response.Sizes = append(response.Sizes, size)
	}
	if request.GetValidateOnly() {
		return response, reader.Warnings, nil
	}

	if err := c.reserveRows(ctx); err != nil {
		return nil, nil, err
	}
	solved, err := c.solveMarkets(ctx)
	if err != nil {
		return nil, nil, err
	}
	c.addSolves(response, solved, &reader.Warnings)
	c.addTotals(response, solved)
	c.addMarketDifferences(response, solved)
	return response, reader.Warnings, nil
}

func read(reader *radiomarket.Reader, prefix string, request *pb.CompareRadioRegimesRequest) (comparison, error) {
	sources, err := findMarkets(reader, prefix, request)
	if err != nil {
		return comparison{}, err
	}
	c := comparison{
		request: request,
		outlook: radiosolve.Outlook(radiosolve.HorizonsOrDefault(request.GetHorizons()), request.GetSimulation(), request.GetSeed()),
	}
	if err := c.checkSize(len(sources)); err != nil {
		return comparison{}, err
	}
	for k, regime := range request.GetRegimes() {
		field := fmt.Sprintf("%sregimes[%d].name", prefix, k)
		c.regimes = append(c.regimes, reader.NewName(field, regime.GetName(), fmt.Sprint("regime ", k+1), c.regimes))
	}
	for k, source := range sources {
		market, err := reader.Market(source.Place, source.Message)
		if err != nil {
			return comparison{}, err
		}
		problem := radiosolve.Problem{
			Market:   market,
			Policies: readPolicies(reader, prefix, market, request.GetRegimes()),
			Outlook:  c.outlook,
		}
		// Markets draw independent paths, while the regimes in one market draw the same paths.
		problem.Outlook.Stream = uint64(k)
		c.markets = append(c.markets, problem)
	}
	return c, reader.Faults.Err()
}

// findMarkets returns the request's own markets, or the markets that it names in a stored model.
func findMarkets(reader *radiomarket.Reader, prefix string, request *pb.CompareRadioRegimesRequest) ([]radiomarket.Source, error) {
	hasMarkets := len(request.GetMarkets()) > 0
	hasModel := request.GetModel() != nil
	if hasMarkets == hasModel {
		return nil, fault.Invalid("markets", "give either at least one of these, or a model")
	}
	if hasModel {
		return reader.OpenNamed(request.GetModel(), prefix+"market_names", request.GetMarketNames())
	}
	reader.Warnings.NoEffect(len(request.GetMarketNames()) > 0, "market_names", "there is no model")
	return reader.Sources("markets", request.GetMarkets()), nil
}

// readPolicies returns each regime's policy as it applies to one market.
func readPolicies(reader *radiomarket.Reader, prefix string, market radiomarket.Market, regimes []*pb.RadioRegime) []radio.Policy {
	noFixedCost := slices.Max(market.Model.FixedCost.PerStation) == 0
	var policies []radio.Policy
	for k, regime := range regimes {
		field := fmt.Sprintf("%sregimes[%d]", prefix, k)
		policies = append(policies, reader.Policy(market, field+".policy", regime.GetPolicy()))
		idleFactor := regime.NationalFactor != nil && noFixedCost
		reader.Warnings.NoEffect(idleFactor, field+".national_factor", market.Describe()+" has no fixed cost")
	}
	reader.CheckEnforceable(market)
	return policies
}

// checkSize refuses a comparison with too many rows or simulated paths.
func (c comparison) checkSize(markets int) error {
	// Each market, and the sum of the markets, has a point of a path and a difference in every measure.
	rows := (markets + 1) * len(c.request.GetRegimes()) * len(c.outlook.Horizons) * (1 + len(radiosolve.Measures))
	if err := limit.Rows.Check("the comparison", rows, "rows", "ask for fewer horizons, regimes or markets"); err != nil {
		return err
	}
	if bytes := c.pathBytes(); bytes > maxPathBytes {
		return fault.TooLarge("one market's simulation under all regimes", bytes, maxPathBytes, "bytes",
			"ask for fewer paths, horizons or regimes")
	}
	return nil
}

// pathBytes returns the memory of one market's simulated paths, which are kept until they are paired.
func (c comparison) pathBytes() int {
	return outcomeBytes * c.outlook.Paths * len(c.outlook.Horizons) * len(c.request.GetRegimes())
}

// reserveRows asks for the memory of the response. Each regime has a path in each market. Each regime but the first also
// has a difference in every measure, in each market and in their sum.
func (c comparison) reserveRows(ctx context.Context) error {
	horizons := len(c.outlook.Horizons)
	points := len(c.markets) * len(c.regimes) * horizons
	differences := (len(c.markets) + 1) * (len(c.regimes) - 1) * horizons * len(radiosolve.Measures)
	bytes := budget.Rows[*pb.RadioPathPoint](points, radiosolve.LabelBytes)
	bytes += budget.Rows[*pb.RadioDifference](differences, radiosolve.LabelBytes)
	return budget.ReserveResult(ctx, bytes)
}
