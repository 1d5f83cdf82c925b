package estimation

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/optional"
	"github.com/mergerlab/mergerlab/internal/tables"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/platform/estimate"
	"github.com/mergerlab/mergerlab/services/platform/internal/fitted"
	"github.com/mergerlab/mergerlab/services/platform/internal/products"
	"github.com/mergerlab/mergerlab/services/platform/internal/systems"
	"github.com/mergerlab/mergerlab/shared/gmm"
)

const (
	defaultSteps         = 2
	defaultMaxIterations = 500
	// enoughClusters is the usual rule of thumb for clustered standard errors.
	enoughClusters = 30
	// sizeToBeFound stands for a market size until the search sets it. No quantity comes near it.
	sizeToBeFound = 1e100
)

// reader fills a call from a request. It lasts only as long as [read].
type reader struct {
	*call
	*intake.Intake
	// cells counts the values of the regressors and the instruments so far.
	cells int
}

func read(ctx context.Context, in *intake.Intake, request *pb.EstimateDemandRequest) (c *call, err error) {
	c = &call{request: request}
	for _, s := range request.GetSides() {
		multihoming := s.GetMultihoming() != nil
		size := s.MarketSize
		if multihoming && size == nil && request.GetMarketSizeSearch() != nil {
			size = new(sizeToBeFound)
		}
		c.blank = append(c.blank, fitted.Blank(s.GetName(), s.GetColumns(), size, multihoming))
	}
	c.table, err = products.Read(ctx, in, products.Request{
		Purpose:  products.Estimation,
		Products: request.GetProducts(),
		Columns:  request.GetColumns(),
		Sides:    c.blank,
	})
	if err != nil {
		return nil, err
	}
	r := &reader{call: c, Intake: in}
	if err := r.readSpec(); err != nil {
		return nil, err
	}
	return c, c.table.Conclude(in)
}

func (r *reader) readSpec() error {
	r.spec = estimate.Spec{
		Bounds: []int{0},
		OLS:    r.request.GetOls(),
		Settings: gmm.Problem{
			TwoStep:       optional.Or(r.request.GmmSteps, defaultSteps) == 2,
			MaxIterations: int(optional.Or(r.request.MaxIterations, defaultMaxIterations)),
		},
	}
	for _, m := range r.table.Markets {
		r.rows = append(r.rows, m.Rows...)
		r.spec.Bounds = append(r.spec.Bounds, len(r.rows))
	}
	if name := r.request.GetClusters(); name != "" {
		r.readClusters(name)
	}
	r.Warnings.NoEffect(r.spec.OLS && r.request.GmmSteps != nil, "gmm_steps", "ols is set")

	for k, requested := range r.request.GetSides() {
		side, err := r.readSide(k, requested)
		if err != nil {
			return err
		}
		r.spec.Sides = append(r.spec.Sides, side)
	}
	return nil
}

func (r *reader) readClusters(name string) {
	clusters := r.levels("clusters", name)
	if clusters == nil {
		return
	}
	r.spec.Settings.Clusters = clusters
	switch count := slices.Max(clusters) + 1; {
	case count < 2:
		r.Faults.Add("clusters", "there is only one, so there are no standard errors")
	case count < enoughClusters:
		r.Warnings.Note(fewClusters, fmt.Sprint(count))
	}
}

// observed returns a side with its prices, sales and nests, one market after another.
func (r *reader) observed(k int) estimate.Side {
	side := estimate.Side{
		Price:    gmm.Column{Name: r.table.Sides[k].Price.Name, Values: make([]float64, 0, len(r.rows))},
		Share:    make([]float64, 0, len(r.rows)),
		Quantity: make([]float64, 0, len(r.rows)),
	}
	for _, m := range r.table.Markets {
		side.Price.Values = append(side.Price.Values, m.OnSide(m.Price, k)...)
		side.Share = append(side.Share, m.OnSide(m.Share, k)...)
		side.Quantity = append(side.Quantity, m.OnSide(m.Quantity, k)...)
		side.Nest = append(side.Nest, m.Settings[k].Nest...)
	}
	return side
}

// readSide returns the equation of side k.
func (r *reader) readSide(k int, requested *pb.SideToEstimate) (side estimate.Side, err error) {
	s := r.table.Sides[k]
	side = r.observed(k)

	// Read the regressors. held lists what the equation has so far, with nil for the constant, which fixed effects hold.
	hasEffects := len(requested.GetFixedEffects()) > 0
	var held []*tables.Column
	if hasEffects {
		held = append(held, nil)
	}
	exogenous := r.findList(s.Field+".characteristics", requested.GetCharacteristics())
	endogenous := r.findList(s.Field+".endogenous", requested.GetEndogenous())
	side.Characteristics = r.values(exogenous, held...)
	held = append(held, exogenous...)
	side.Endogenous = r.values(endogenous, held...)
	r.table.CheckMadeFromPrice(r.Intake, k, s.Field+".characteristics", exogenous)
	r.table.CheckMadeFromPrice(r.Intake, k, s.Field+".endogenous", endogenous)

	// Read the fixed effects. A characteristic that they absorb is left out with a warning, and is no error.
	for j := range side.Characteristics {
		side.Characteristics[j].Optional = hasEffects
	}
	for j, name := range requested.GetFixedEffects() {
		side.Effects = append(side.Effects, r.levels(fmt.Sprintf("%s.fixed_effects[%d]", s.Field, j), name))
	}

	// Read the instruments, and build any further ones.
	side.Instruments = r.values(r.findList(s.Field+".instruments", r.instrumentNames(requested)), held...)
	if err := r.checkCells(0); err != nil {
		return side, err
	}
	built, err := r.buildInstruments(s, requested, side.Nest)
	if err != nil {
		return side, err
	}
	side.Instruments = append(side.Instruments, built...)

	r.checkColumns(s, requested, side)
	if !slices.ContainsFunc(held, isConstant) && !slices.ContainsFunc(side.Characteristics, isFlat) {
		r.Warnings.Note(noConstant, s.Name)
	}
	if m := requested.GetMultihoming(); m != nil {
		side.Multihoming = &estimate.Multihoming{LogQuality: m.GetLogQuality() || r.spec.OLS, Start: m.GetSigma()}
	}
	if random := requested.GetRandomCoefficients(); random != nil {
		side.Random, err = r.readRandom(s, random)
	}
	return side, err
}

// instrumentNames returns those that a side lists. If it has none of any kind, a table in PyBLP's names supplies its own.
func (r *reader) instrumentNames(requested *pb.SideToEstimate) []string {
	source := r.table.Source
	lacksAny := len(requested.GetInstruments()) == 0 && requested.GetBuiltInstruments() == nil && !r.spec.OLS
	if lacksAny && source.InPyBLPNames() && source.Find("demand_instruments0") != nil {
		return []string{"demand_instruments*"}
	}
	return requested.GetInstruments()
}

// parameterNames are those that the estimates of a column must not be confused with.
var parameterNames = []string{systems.NestingParameter, systems.NetworkCoefficient, systems.Sigma, systems.PriceCoefficient}

// checkColumns refuses or warns of a column that has two roles in an equation.
func (r *reader) checkColumns(s *products.Side, requested *pb.SideToEstimate, side estimate.Side) {
	has := func(columns []gmm.Column, name string) bool {
		return slices.ContainsFunc(columns, func(c gmm.Column) bool { return c.Name == name })
	}
	regressors := slices.Concat(side.Characteristics, side.Endogenous)
	if has(regressors, s.Price.Name) {
		r.Faults.Add(s.Field+".characteristics", "the price, %s, is in the model already; leave it out", text.Quote(s.Price.Name))
	}
	for _, c := range regressors {
		if slices.Contains(parameterNames, c.Name) {
			r.Faults.Add(s.Field+".characteristics", "%s is the name of a parameter; rename the column", text.Quote(c.Name))
		}
	}
	for _, c := range side.Instruments {
		if has(side.Characteristics, c.Name) {
			r.Faults.Add(s.Field+".instruments", "%s is a characteristic, and so an instrument already; leave it out", text.Quote(c.Name))
		}
	}

	for _, c := range side.Endogenous {
		r.Warnings.Note(endogenousHeld, c.Name)
	}
	for _, c := range append(slices.Clone(side.Endogenous), side.Price) {
		if has(side.Instruments, c.Name) {
			r.Warnings.Note(ownInstrument, c.Name)
		}
	}
	r.Warnings.NoEffect(r.spec.OLS && len(side.Instruments) > 0, s.Field+".instruments", "ols is set")
	if m := requested.GetMultihoming(); r.spec.OLS && m != nil && !m.GetLogQuality() {
		r.Warnings.Note(logQuality, s.Name)
	}
}

// isConstant reports whether a regressor is the constant, or a category whose dummies add up to it.
func isConstant(c *tables.Column) bool { return c == nil || c.IsBareCategory() }

func isFlat(c gmm.Column) bool { return floats.Min(c.Values) == floats.Max(c.Values) }
