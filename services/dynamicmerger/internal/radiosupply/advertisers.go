package radiosupply

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/internal/tables"
	"github.com/mergerlab/mergerlab/internal/text"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiomarket"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio/supply"
)

// largestSum lets an advertiser's probabilities sum to a little over 1, as they may once they are rounded.
const largestSum = 1.01

// anyMarket is the key of the rows that name no market, and so stand for every market without rows of its own.
const anyMarket = ""

// readFormatWeights returns a matrix of format weights for each market. The matrices come from the table of advertisers,
// or else the request gives one matrix for all markets.
func (in input) readFormatWeights() ([][][]float64, error) {
	given := in.request.GetFormatWeights()
	if in.request.GetAdvertisers() == nil {
		if len(given) == 0 && len(in.formats) > 1 {
			in.Warnings.Note(assumedWeights, "any other")
		}
		weights := in.FormatWeights("format_weights", in.formats, given)
		return slices.Repeat([][][]float64{weights}, len(in.stations.Markets)), in.Faults.Err()
	}
	if len(given) > 0 {
		in.Faults.Add("format_weights", "give either these or advertisers, not both")
	}
	byMarket, err := in.readAdvertisers()
	if err != nil {
		return nil, err
	}

	var matrices [][][]float64
	for _, series := range in.stations.Markets {
		advertisers := byMarket[series.Name]
		if advertisers == nil {
			advertisers = byMarket[anyMarket]
		}
		if advertisers == nil {
			in.Faults.Add("advertisers", "there are none for market %s", text.Quote(series.Name))
			continue
		}
		weights := supply.FormatWeights(advertisers)
		if unchosen := slices.IndexFunc(weights, func(row []float64) bool { return math.IsNaN(row[0]) }); unchosen >= 0 {
			in.Faults.Add("advertisers", "none in market %s chooses the format %s",
				text.Quote(series.Name), text.Quote(in.formats[unchosen]))
		}
		matrices = append(matrices, weights)
	}
	return matrices, in.Faults.Err()
}

// readAdvertisers returns the types of advertiser by the name of their market.
func (in input) readAdvertisers() (map[string][]supply.Advertiser, error) {
	table, err := in.ReadTable("advertisers", in.request.GetAdvertisers())
	if err != nil {
		return nil, err
	}
	markets := table.Lookup(cmp.Or(in.request.GetColumns().GetMarket(), "market"))
	weights := table.Find("weight")
	var probabilities []*tables.Column
	for _, format := range in.formats {
		probabilities = append(probabilities, table.Role("advertisers", "", format, true))
	}
	if err := in.Faults.Err(); err != nil {
		return nil, err
	}
	for _, column := range table.Match("*") {
		used := slices.Contains(markets.Sources(), column) || column == weights || slices.Contains(probabilities, column)
		in.Warnings.NoEffect(!used, "the advertisers' column "+text.Quote(column.Name), "it is not weight, market or a format")
	}

	byMarket := map[string][]supply.Advertiser{}
	for row := range table.Rows() {
		if market := markets.Key(row); market != anyMarket && byMarket[market] == nil {
			unknown := !in.stations.HasMarket(market)
			in.Warnings.NoEffect(unknown, "the advertisers' market "+text.Quote(market), "the table stations lacks it")
		}
		advertiser := supply.Advertiser{Weight: radiomarket.Weight(weights, row)}
		for _, column := range probabilities {
			advertiser.Formats = append(advertiser.Formats, column.Number(row))
		}
		if floats.Min(advertiser.Formats) < 0 || floats.Sum(advertiser.Formats) > largestSum {
			probabilities[0].Reject(row, "the probabilities of the formats are %g; they must be at least 0 and sum to at most 1",
				advertiser.Formats)
		}
		byMarket[markets.Key(row)] = append(byMarket[markets.Key(row)], advertiser)
	}
	return byMarket, in.Faults.Err()
}
