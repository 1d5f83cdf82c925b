package mixedlogit

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/shared/gmm"
	"github.com/mergerlab/mergerlab/shared/leastsquares"
	"github.com/mergerlab/mergerlab/shared/parallel"
	"github.com/mergerlab/mergerlab/shared/progress"
)

// Observed is a market with its shares, whose sum must be below the sum of the weights.
type Observed struct {
	Market
	// Name is for errors, as in "market 3".
	Name   string
	Shares []float64
	// Micro has an entry for each of the system's micro moments.
	Micro []Micro
}

// System gives the mean utilities of many markets as functions of θ, for [gmm.Problem]. The
// observations are the markets' products, one market after another.
type System struct {
	Markets    []Observed
	Parameters []Parameter
	// Targets holds the observed value of each micro moment. The further moments are the model's values less these targets.
	Targets []float64

	// theta is the last θ at which all markets were inverted, and solved is its evaluation. The next evaluation is
	// written to spare, so that a failure leaves solved intact.
	theta         []float64
	solved, spare *gmm.Evaluation
	// Each market has the position of its first product among the observations, the factors of its Jacobian, and its
	// part of each micro moment.
	firsts  []int
	factors []factors
	sums    [][]microSums
}

// worker is one thread's memory.
type worker struct {
	solver
	mu []float64
	// means holds each agent's x̄ᵢ for each characteristic x.
	means [][]float64
}

var workers = sync.Pool{New: func() any { return new(worker) }}

// prepare allocates what the system keeps between evaluations.
func (s *System) prepare() {
	observations := 0
	for _, m := range s.Markets {
		s.firsts = append(s.firsts, observations)
		s.sums = append(s.sums, make([]microSums, len(s.Targets)))
		observations += len(m.Shares)
	}
	s.factors = make([]factors, len(s.Markets))
	s.solved = newEvaluation(observations, len(s.Parameters))
	s.spare = newEvaluation(observations, len(s.Parameters))
}

// newEvaluation allocates an evaluation of one equation, whose outcome is δ.
func newEvaluation(observations, parameters int) *gmm.Evaluation {
	e := &gmm.Evaluation{Outcomes: [][]float64{make([]float64, observations)}}
	for range parameters {
		e.Slopes = append(e.Slopes, [][]float64{make([]float64, observations)})
	}
	return e
}

// Evaluate inverts every market's shares, starting from where the last evaluation and its derivatives point.
func (s *System) Evaluate(ctx context.Context, theta []float64) (*gmm.Evaluation, error) {
	if s.firsts == nil {
		s.prepare()
	}
	if s.theta != nil && slices.Equal(theta, s.theta) {
		return s.solved, nil
	}

	// Every market is tried even after a failure, so that the factors they keep do not depend on the number of threads.
	failures := make([]error, len(s.Markets))
	quiet := progress.WithListener(ctx, nil)
	err := parallel.For(quiet, "", len(s.Markets), func(ctx context.Context, market int) error {
		w := workers.Get().(*worker)
		defer workers.Put(w)
		failures[market] = s.evaluateMarket(ctx, w, market, theta)
		return nil
	})
	if err != nil {
		return nil, err
	}
	for market, failure := range failures {
		if failure != nil {
			name := s.Markets[market].Name
			return nil, fmt.Errorf("in %s, %w, so the objective is %w", name, failure, leastsquares.ErrUndefined)
		}
	}

	s.addMicro(s.spare)
	s.theta = slices.Clone(theta)
	s.solved, s.spare = s.spare, s.solved
	return s.solved, nil
}

// part returns one market's rows of a column of observations.
func (s *System) part(column []float64, market int) []float64 {
	return column[s.firsts[market]:][:len(s.Markets[market].Shares)]
}

// evaluateMarket writes one market's δ and ∂δ/∂θ to the spare evaluation, and sets its part of the micro moments.
func (s *System) evaluateMarket(ctx context.Context, w *worker, market int, theta []float64) error {
	if err := s.invertMarket(ctx, w, market, theta); err != nil {
		return err
	}

	// The derivatives need the Jacobian at the solution itself.
	f := &s.factors[market]
	w.factorise(f)
	if !f.ready {
		return errors.New("the mean utilities have no derivatives")
	}
	m := &s.Markets[market]
	slopes := make([][]float64, len(theta))
	for k := range slopes {
		slopes[k] = s.part(s.spare.Slopes[k][0], market)
	}
	w.differentiate(slopes, m, s.Parameters, f)

	for k, micro := range m.Micro {
		s.sums[market][k] = w.microSums(micro, m, s.Parameters, slopes)
	}
	return nil
}

// invertMarket writes one market's δ to the spare evaluation, and leaves the worker's probabilities at that solution.
func (s *System) invertMarket(ctx context.Context, w *worker, market int, theta []float64) error {
	m := &s.Markets[market]
	f := &s.factors[market]
	delta := s.part(s.spare.Outcomes[0], market)
	agents := len(m.Weights)
	w.mu = sized(w.mu, len(delta)*agents)
	Utilities(w.mu, agents, m.Characteristics, m.Tastes(s.Parameters, theta))

	// The best start is the last solution, moved along its derivatives.
	if s.theta != nil {
		copy(delta, s.part(s.solved.Outcomes[0], market))
		for k, last := range s.theta {
			floats.AddScaled(delta, theta[k]-last, s.part(s.solved.Slopes[k][0], market))
		}
		err := w.invert(ctx, delta, m.Shares, m.Weights, w.mu, f)
		if !errors.Is(err, ErrNotInverted) {
			return err
		}
	}
	Guess(delta, m.Shares, m.Weights, w.mu)
	return w.invert(ctx, delta, m.Shares, m.Weights, w.mu, f)
}

// differentiate writes ∂δ/∂θ to slopes. By the implicit function theorem it is −(∂log s/∂δ)⁻¹·∂log s/∂θ, where
//
//	∂sⱼ/∂θₖ = Σᵢ wᵢ·dᵢ·pᵢⱼ·(xⱼ − x̄ᵢ)
func (w *worker) differentiate(slopes [][]float64, m *Observed, parameters []Parameter, f *factors) {
	w.means = sized(w.means, len(m.Characteristics))
	for c, x := range m.Characteristics {
		w.means[c] = sized(w.means[c], len(m.Weights))
		w.mean(w.means[c], x)
	}
	for k, p := range parameters {
		// The first term is xⱼ·Σᵢ wᵢ·dᵢ·pᵢⱼ.
		weighted := floats.MulTo(w.byAgent, m.Weights, m.Traits[p.Trait])
		first := w.total(w.byProduct, weighted)
		floats.Mul(first, m.Characteristics[p.Characteristic])

		// The term in x̄ᵢ less the first term, over the share, is −∂log sⱼ/∂θₖ.
		floats.Mul(weighted, w.means[p.Characteristic])
		w.total(slopes[k], weighted)
		floats.Sub(slopes[k], first)
		floats.Div(slopes[k], w.shares)
		w.solve(f, slopes[k])
	}
}
