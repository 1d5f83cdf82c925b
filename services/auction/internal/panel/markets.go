package panel

import (
	"errors"
	"fmt"
	"strings"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/period"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/auction/v1"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
	"github.com/mergerlab/mergerlab/services/auction/internal/terms"
	"github.com/mergerlab/mergerlab/services/auction/valuation"
)

// Index is a principal component of some terms of the markets. Its scores are by row of that table.
type Index struct {
	Name string
	// Terms names the term of each loading.
	Terms []string
	valuation.Component
}

// scores returns those of the index with a name, or nil.
func (p *Panel) scores(name string) []float64 {
	for _, index := range p.Indices {
		if index.Name == name {
			return index.Scores
		}
	}
	return nil
}

// joinMarkets finds each station's row in the table of markets. If that table has no column of years, a market's one row
// serves in every year.
func (p *Panel) joinMarkets(table *commonv1.Table) error {
	markets, err := p.in.ReadTable("markets", table)
	if err != nil {
		return err
	}
	p.markets = markets
	stationMarkets := p.stations.Mapped(p.columns.GetMarket(), "market", true)
	names := markets.Mapped(p.columns.GetMarket(), "market", true)
	yearColumn := markets.Lookup(p.years.Name)
	if err := p.in.Faults.Err(); err != nil {
		return err
	}

	byYear := yearColumn != nil
	years := make([]int, markets.Rows())
	if byYear {
		years = period.ReadYears(p.in, yearColumn)
	}
	rows := map[key]int{}
	for row := range markets.Rows() {
		k := key{id: names.ID(row), year: years[row]}
		if first, seen := rows[k]; seen {
			names.Reject(row, "market %s is in %s too", text.Quote(k.id), markets.Place(first))
		}
		rows[k] = row
	}

	p.marketRows = make([]int, len(p.Rows))
	for row, s := range p.Rows {
		k := key{id: stationMarkets.ID(row)}
		if byYear {
			k.year = s.Year
		}
		marketRow, found := rows[k]
		switch {
		case found:
			p.marketRows[row] = marketRow
		case byYear:
			stationMarkets.Reject(row, "the table markets has no row for %s in %d", text.Quote(k.id), k.year)
		default:
			stationMarkets.Reject(row, "the table markets has no row for %s", text.Quote(k.id))
		}
	}
	return p.in.Faults.Err()
}

// readIndices gives the request's names to the first principal components of its terms.
func (p *Panel) readIndices(r *pb.MarketIndices) error {
	list, variables, err := p.readIndexTerms(r.GetTerms())
	if err != nil {
		return err
	}
	components, err := valuation.Components(variables, len(r.GetNames()))
	if position, isConstant := errors.AsType[valuation.ConstantError](err); isConstant {
		return fault.Invalid(list[position].Field, "it is the same in every row of markets")
	}
	if err != nil {
		return fault.Invalid("indices.names", "%s", err)
	}

	var termNames []string
	for _, t := range list {
		termNames = append(termNames, t.Name)
	}
	for k, component := range components {
		name := strings.TrimSpace(r.GetNames()[k])
		if name == "" || p.findVariable(name) != nil {
			p.in.Faults.Add(fmt.Sprintf("indices.names[%d]", k), "the name %s is empty or taken", text.Quote(name))
		}
		p.Indices = append(p.Indices, Index{Name: name, Terms: termNames, Component: component})
	}
	return p.in.Faults.Err()
}

// readIndexTerms returns the terms of the indices, and each term's value in every row of the markets.
func (p *Panel) readIndexTerms(written []string) ([]terms.Term, [][]float64, error) {
	scope := terms.Scope{
		In:    p.in,
		Table: p.markets,
		Has:   p.markets.Has,
		Find: func(name string) *terms.Variable {
			if column := p.markets.Find(name); column != nil {
				return &terms.Variable{Column: column}
			}
			return nil
		},
	}
	list := scope.Read("indices.terms", written)
	for _, t := range list {
		if t.HasLevels() {
			p.in.Faults.Add(t.Field, "an index cannot have levels")
		}
	}
	if len(list) == 0 {
		p.in.Faults.Add("indices.terms", "a constant makes no index")
	}
	if err := p.in.Faults.Err(); err != nil {
		return nil, nil, err
	}

	variables := make([][]float64, len(list))
	for k, t := range list {
		for row := range p.markets.Rows() {
			variables[k] = append(variables[k], scope.Value(t, row))
		}
		if err := p.in.Faults.Err(); err != nil {
			return nil, nil, err
		}
	}
	return list, variables, nil
}
