package mixedlogit

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/shared/gmm"
	"github.com/mergerlab/mergerlab/shared/leastsquares"
	"github.com/mergerlab/mergerlab/shared/parallel"
	"github.com/mergerlab/mergerlab/shared/progress"
)

// Observed is a market with its shares, whose sum must be below that of the weights.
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
	// Targets holds the observed value of each micro moment. The further moments are the model's less these.
	Targets []float64

	// theta is the last θ at which all markets were inverted, and solved its evaluation. spare is the next one's memory.
	theta         []float64
	solved, spare *gmm.Evaluation
	firsts        []int
	factors       []factors
	sums          [][]microSums
}

// worker is one thread's memory.
type worker struct {
	solver
	mu    []float64
	means [][]float64
}

var workers = sync.Pool{New: func() any { return new(worker) }}

func (s *System) prepare() {
	n := 0
	for _, m := range s.Markets {
		s.firsts, n = append(s.firsts, n), n+len(m.Shares)
		s.sums = append(s.sums, make([]microSums, len(s.Targets)))
	}
	s.factors = make([]factors, len(s.Markets))
	for _, e := range []**gmm.Evaluation{&s.solved, &s.spare} {
		*e = &gmm.Evaluation{Outcomes: [][]float64{make([]float64, n)}}
		for range s.Parameters {
			(*e).Slopes = append((*e).Slopes, [][]float64{make([]float64, n)})
		}
	}
}

// Evaluate inverts every market's shares, from where the last evaluation and its derivatives point.
func (s *System) Evaluate(ctx context.Context, theta []float64) (*gmm.Evaluation, error) {
	if s.firsts == nil {
		s.prepare()
	}
	if s.theta != nil && slices.Equal(theta, s.theta) {
		return s.solved, nil
	}
	// Every market is tried, so that what they keep does not depend on the number of threads.
	failures := make([]error, len(s.Markets))
	err := parallel.For(progress.WithListener(ctx, nil), "", len(s.Markets), func(ctx context.Context, t int) error {
		w := workers.Get().(*worker)
		defer workers.Put(w)
		failures[t] = s.evaluate(ctx, w, t, theta)
		return nil
	})
	if err != nil {
		return nil, err
	}
	for t, failure := range failures {
		if failure != nil {
			return nil, fmt.Errorf("in %s, %w, so the objective is %w", s.Markets[t].Name, failure, leastsquares.ErrUndefined)
		}
	}
	s.addMicro(s.spare)
	s.theta, s.solved, s.spare = slices.Clone(theta), s.spare, s.solved
	return s.solved, nil
}

func (s *System) part(column []float64, t int) []float64 {
	return column[s.firsts[t]:][:len(s.Markets[t].Shares)]
}

func (s *System) evaluate(ctx context.Context, w *worker, t int, theta []float64) error {
	m, f := &s.Markets[t], &s.factors[t]
	delta := s.part(s.spare.Outcomes[0], t)
	w.mu = sized(w.mu, len(delta)*len(m.Weights))
	Utilities(w.mu, len(m.Weights), m.Characteristics, m.Tastes(s.Parameters, theta))
	err := ErrNotInverted
	if s.theta != nil {
		copy(delta, s.part(s.solved.Outcomes[0], t))
		for k, last := range s.theta {
			floats.AddScaled(delta, theta[k]-last, s.part(s.solved.Slopes[k][0], t))
		}
		err = w.invert(ctx, delta, m.Shares, m.Weights, w.mu, f)
	}
	if errors.Is(err, ErrNotInverted) {
		Guess(delta, m.Shares, m.Weights, w.mu)
		err = w.invert(ctx, delta, m.Shares, m.Weights, w.mu, f)
	}
	if err != nil {
		return err
	}
	if w.factorise(f); !f.ready {
		return errors.New("the mean utilities have no derivatives")
	}
	slopes := make([][]float64, len(theta))
	for k := range slopes {
		slopes[k] = s.part(s.spare.Slopes[k][0], t)
	}
	w.differentiate(slopes, m, s.Parameters, f)
	for k, micro := range m.Micro {
		s.sums[t][k] = w.microSums(micro, m, s.Parameters, slopes)
	}
	return nil
}

// Guess sets δ to that of plain logit, less each product's mean μ.
func Guess(delta, shares, weights, mu []float64) {
	total := floats.Sum(weights)
	outside := total - floats.Sum(shares)
	for j, share := range shares {
		delta[j] = math.Log(share/outside) - floats.Dot(weights, mu[j*len(weights):][:len(weights)])/total
	}
}

// differentiate sets ∂δ/∂θ by the implicit function theorem, from
//
//	∂sⱼ/∂θₖ = Σᵢ wᵢ·dᵢ·pᵢⱼ·(xⱼ − x̄ᵢ)
func (w *worker) differentiate(slopes [][]float64, m *Observed, parameters []Parameter, f *factors) {
	w.means = slices.Grow(w.means[:0], len(m.Characteristics))[:len(m.Characteristics)]
	for c, x := range m.Characteristics {
		w.means[c] = w.mean(sized(w.means[c], len(m.Weights)), x)
	}
	for k, p := range parameters {
		weighted := floats.MulTo(w.byAgent, m.Weights, m.Traits[p.Trait])
		floats.Mul(w.total(w.byProduct, weighted), m.Characteristics[p.Characteristic])
		floats.Mul(weighted, w.means[p.Characteristic])
		floats.Sub(w.total(slopes[k], weighted), w.byProduct)
		floats.Div(slopes[k], w.shares)
		w.solve(f, slopes[k])
	}
}
