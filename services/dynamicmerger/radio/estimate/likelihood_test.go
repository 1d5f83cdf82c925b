package estimate

import (
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio/history"
)

// labelled is the whole game over named stations, from the solver's own rates.
type labelled struct {
	states    [][]history.Station
	intensity *mat.Dense
}

func (l *labelled) find(stations []history.Station) int {
	return slices.IndexFunc(l.states, func(s []history.Station) bool { return slices.Equal(s, stations) })
}

func newLabelled(w world, h *history.History) *labelled {
	l, formats := &labelled{states: [][]history.Station{h.Snapshots[0].Stations}}, len(w.Model.Formats)
	rates := map[[2]int]float64{}
	for k := 0; k < len(l.states); k++ {
		stations := l.states[k]
		at := must(w.equilibrium.At(h.State(stations, formats)))
		add := func(before, after history.Station, rate float64) {
			like := len(slices.DeleteFunc(slices.Clone(stations), func(s history.Station) bool { return s != before }))
			for j, s := range stations {
				next := slices.Clone(stations)
				if next[j] = after; s != before || rate == 0 {
					continue
				} else if l.find(next) < 0 {
					l.states = append(l.states, next)
				}
				rates[[2]int{k, l.find(next)}] += rate / float64(like)
				rates[[2]int{k, k}] -= rate / float64(like)
			}
		}
		for _, d := range at.Deals {
			add(history.Station{Owner: radio.LocalOwner, Format: d.Format}, history.Station{Owner: d.Buyer, Format: d.Format}, d.Rate)
		}
		for _, c := range at.Changes {
			add(history.Station{Owner: c.Owner, Format: c.From}, history.Station{Owner: c.Owner, Format: c.To}, c.Rate)
		}
	}
	l.intensity = mat.NewDense(len(l.states), len(l.states), nil)
	for pair, rate := range rates {
		l.intensity.Set(pair[0], pair[1], rate)
	}
	return l
}

// logLikelihood multiplies the months' matrix exponentials, and keeps the states that agree with the data after
// each. With onlySeen, a station that leaves the formats seen around it is absorbed.
func (l *labelled) logLikelihood(h *history.History, onlySeen bool) (total float64) {
	for k, after := range h.Snapshots[1:] {
		before, intensity := h.Snapshots[k], mat.DenseCopyOf(l.intensity)
		for i, state := range l.states {
			for j, s := range state {
				if onlySeen && s.Format != before.Stations[j].Format && s.Format != after.Stations[j].Format {
					intensity.SetRow(i, make([]float64, len(l.states)))
				}
			}
		}
		var month mat.Dense
		month.Exp(intensity)
		mass, owners := mat.NewVecDense(len(l.states), nil), slices.Clone(before.Stations)
		mass.SetVec(l.find(before.Stations), 1)
		for t := before.Month; t < after.Month; t++ {
			mass.MulVec(month.T(), mat.VecDenseCopyOf(mass))
			for _, a := range h.Acquisitions {
				if a.Month == t {
					owners[a.Station].Owner = a.Buyer
				}
			}
			for i, state := range l.states {
				if !slices.EqualFunc(state, owners, func(a, b history.Station) bool { return a.Owner == b.Owner }) {
					mass.SetVec(i, 0)
				}
			}
		}
		total += math.Log(mass.AtVec(l.find(after.Stations)))
	}
	return total
}

// busy makes moves frequent, so that months have several and changes go unseen.
var busy = map[string]float64{
	fixedCostFactor: 0.4, formatExponent: 0.8, portfolioExponent: 0.85, nationalFactor: 0.95,
	acquisition + cost: 2, acquisition + scale: 1, repositioning + cost: 3, repositioning + scale: 1, repositioning + cost + perProfit: 1, repositioning + scale + perProfit: 0.3,
}

// everyKind prepares one market in which every kind of move can happen.
func everyKind(t testing.TB, m Market, unseen int) *market {
	prepared := newMarket(m, 0, [kinds]float64{1, 1, 1})
	prepared.profitUnit = 0.1
	if err := prepared.prepare(t.Context(), unseen); err != nil {
		t.Fatal(err)
	}
	return prepared
}

func TestThePartialLikelihoodEqualsTheFullMatrixExponentials(t *testing.T) {
	crowded := 0
	for seed, size := range [][4]int{{1, 3, 4, 2}, {2, 2, 3, 2}, {3, 1, 3, 2}, {3, 2, 2, 1}, {2, 1, 4, 3}} {
		w := solved(t, plan(t, uint64(seed), size[0], size[1], size[2], size[3], radio.Tastes{}, busy))
		for draw := range uint64(3) {
			observed := w.observed(t, 2, rand.New(rand.NewPCG(draw, 1)))
			whole := newLabelled(w, observed.History)
			partial := func(unseen int) float64 {
				m := everyKind(t, observed, unseen)
				return m.evaluate(t.Context(), 0, exact{m, w, nil}).logLikelihood
			}
			near(t, "with the changes that show", partial(0), whole.logLikelihood(observed.History, true), 1e-9)
			near(t, "with any changes", partial(2*size[2]), whole.logLikelihood(observed.History, false), 1e-9)
			if a := observed.History.Acquisitions; len(a) > 1 && a[0].Month == a[1].Month {
				crowded++
			}
		}
	}
	if crowded == 0 {
		t.Error("no month had two acquisitions")
	}
}

func TestBothStagesScoresMatchFiniteDifferences(t *testing.T) {
	p := problem(t, []world{solved(t, plan(t, 1, 3, 2, 5, 2, radio.Tastes{}, busy))}, 4, 2, 0)
	p.Groups, p.Markets[1].Group, p.UnseenChanges, p.Degree, p.ByChange, p.ByOwnerType, p.PerProfit = []string{"a", "b"}, 1, 1, 1, true, true, true
	s, random := must(p.newSample(t.Context())), rand.New(rand.NewPCG(1, 1))
	first, coefficients := s.newFirstStage()
	var simulated []gains
	for _, m := range s.markets {
		simulated = append(simulated, must(m.simulateGains(t.Context(), first.policy(coefficients, m), make([]float64, len(m.situations)), 2, 0)))
	}
	l := s.newLayout()
	parameters, _, _ := l.box(3)
	for _, c := range []struct {
		x []float64
		objective
	}{
		{coefficients, objective{evaluate: newEvaluator(s.markets, func(x []float64, m *market) indexer { return first.policy(x, m) })}},
		{parameters, objective{evaluate: l.noiseless(simulated)}},
	} {
		for k := range c.x {
			c.x[k] += 0.1 * random.Float64()
		}
		e, _, _ := c.at(t.Context(), c.x, len(c.x))
		for k, slope := range e.gradient() {
			const h = 1e-5
			c.x[k] += h
			_, above, _ := c.at(t.Context(), c.x, 0)
			c.x[k] -= 2 * h
			_, below, _ := c.at(t.Context(), c.x, 0)
			c.x[k] += h
			near(t, "a slope", slope, (above-below)/(2*h), 1e-6*(1+math.Abs(slope)))
		}
	}
}

// crowdedMarket has the paper's 22 stations, with some mergers in one month and some changes in its half-year.
func crowdedMarket(t testing.TB, mergers, changes int) Market {
	p := plan(t, 0, 3, 3, 22, 8, radio.Tastes{}, truth)
	h := &history.History{Owners: make([]string, 3), Stations: make([]string, 22), Snapshots: []history.Snapshot{{}, {Month: 6}}}
	for j := range 22 {
		before, after := history.Station{Owner: radio.LocalOwner, Format: j % 3}, history.Station{Owner: radio.LocalOwner, Format: j % 3}
		if j < mergers {
			after.Owner, h.Acquisitions = j/2%3, append(h.Acquisitions, history.Acquisition{Month: 2, Station: j, Buyer: j / 2 % 3})
		}
		if j%5 == 1 && j/5 < changes {
			after.Format = (j + 1) % 3
		}
		h.Snapshots[0].Stations, h.Snapshots[1].Stations = append(h.Snapshots[0].Stations, before), append(h.Snapshots[1].Stations, after)
	}
	return Market{Model: p.Model, History: h, OwnershipCap: 8}
}

func TestLatentStatesAreSubsetsOfEventsUpToALimit(t *testing.T) {
	if spells := everyKind(t, crowdedMarket(t, 7, 3), 0).intervals[0].spells; len(spells) != 3 || len(spells[1].situations) != 1<<10 || len(spells[1].edges) != 7<<9+3<<10 {
		t.Error("they are not those of ten events")
	}
	p := problem(t, nil, 0, 0, 0)
	p.Markets = []Market{crowdedMarket(t, 14, 3)}
	if _, err := p.Estimate(t.Context()); !errors.As(err, new(*CrowdedError)) {
		t.Error(err)
	}
}

// It enumerates them, solves their stage games, and takes the likelihood with its gradient.
func BenchmarkSevenMergersAndThreeChanges(b *testing.B) {
	p := problem(b, nil, 0, 0, 0)
	p.Markets = []Market{crowdedMarket(b, 7, 3)}
	for b.Loop() {
		s := must(p.newSample(b.Context()))
		first, x := s.newFirstStage()
		if e := s.markets[0].evaluate(b.Context(), len(x), first.policy(x, s.markets[0])); !(e.logLikelihood > math.Inf(-1)) {
			b.Fatal("the history is impossible")
		}
	}
	reportMemory(b)
}

func reportMemory(b *testing.B) {
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	b.ReportMetric(float64(memory.Sys)/(1<<20), "MiB")
}
