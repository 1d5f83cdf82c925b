package estimate

import (
	"math"
	"slices"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

// Standing says what the data make of a parameter.
type Standing int

// The standings. Only an estimated parameter has standard errors; those errors take the other parameters as known.
const (
	Estimated Standing = iota
	Held
	AtBound
	// Undetermined means that other values fit as well.
	Undetermined
)

// Parameter is a parameter of the second stage.
type Parameter struct {
	Key
	Standing Standing
	Value    float64
	// StandardError accounts for the first stage and the simulation, and SecondStageError for neither.
	StandardError, SecondStageError float64
}

// Moves compares the moves of one kind and pair of formats in the data with what each stage predicts, over the
// months that the markets spent in each state. Expected counts unseen changes too, and splits a change
// between buyer and seller where either may have made the change.
type Moves struct {
	Kind                              Kind
	From, To                          int
	Expected, FirstStage, SecondStage float64
}

// Result is an estimate.
type Result struct {
	// Models holds each market's model, with the estimates. A kind of move that is never seen has no chances.
	Models       []radio.Model
	Parameters   []Parameter
	Coefficients []Coefficient
	Moves        []Moves
	// Starts holds every search of the second stage, of which SecondStage is the best after its correction
	// for the simulation's noise.
	FirstStage, SecondStage Search
	Starts                  []Search
	// Intervals counts the pairs of snapshots, LatentStates counts their distinct states after symmetry, and
	// SeenMoves counts the acquisitions and changes that the snapshots show.
	Intervals, LatentStates, SeenMoves int
	// Noise is the root mean square of the simulation's error in a move's index.
	Noise float64
	// Uncorrected says that the noise's effect could not be taken out.
	Uncorrected bool
	// Taken is about the largest part of a kind's chances that lead to one move.
	Taken float64
	// Repeated is about the part of changes of format that another change follows before the station is next seen.
	Repeated float64
}

func (l *layout) result(first *firstStage, second *summit, starts []Search, u *uncertainty) *Result {
	r := &Result{
		Parameters:   l.parameters(second, u),
		Coefficients: first.coefficients(l.arrival),
		Moves:        l.compareMoves(first, second),
		FirstStage:   first.Search,
		SecondStage:  second.Search,
		Starts:       starts,
		Noise:        u.noise,
		Uncorrected:  second.uncorrected,
		Repeated:     l.repeatedChanges(),
	}
	for _, m := range l.markets {
		model, _ := l.model(second.x, m)
		r.Models = append(r.Models, model)
		r.Intervals += len(m.intervals)
		r.LatentStates += len(m.situations)
	}
	for kind := range kinds {
		if l.arrival[kind] > 0 {
			r.Taken = max(r.Taken, math.Exp(l.meanIndex[kind]))
		}
		for _, n := range l.seen[kind] {
			r.SeenMoves += n
		}
	}
	return r
}

// parameters returns the second stage's estimates, with their standings and standard errors.
func (l *layout) parameters(second *summit, u *uncertainty) []Parameter {
	var parameters []Parameter
	for k, key := range l.keys {
		p := Parameter{
			Key:              key,
			Value:            second.x[k],
			StandardError:    math.NaN(),
			SecondStageError: math.NaN(),
		}
		switch _, held := l.Held[key.Name]; {
		case held:
			p.Standing = Held
		case !slices.Contains(second.free, k):
			p.Standing = AtBound
		case slices.Contains(u.undetermined, k):
			p.Standing = Undetermined
		default:
			// The correction is itself an estimate, and is not trusted to lower the error.
			p.StandardError = math.Sqrt(max(u.full.At(k, k), u.alone.At(k, k)))
			p.SecondStageError = math.Sqrt(u.alone.At(k, k))
		}
		parameters = append(parameters, p)
	}
	return parameters
}

// compareMoves returns a row for each move of a kind that the histories show.
func (s *sample) compareMoves(first *firstStage, second *summit) []Moves {
	var rows []Moves
	formats := len(s.formats())
	for kind := range kinds {
		if s.arrival[kind] == 0 {
			continue
		}
		for pair := range formats * formats {
			from, to := pair/formats, pair%formats
			// An acquisition keeps the station's format, and a repositioning changes it.
			if keepsFormat := from == to; keepsFormat != (kind == Acquisition) {
				continue
			}
			rows = append(rows, Moves{
				Kind:        kind,
				From:        from,
				To:          to,
				Expected:    first.moves[kind][pair],
				FirstStage:  first.predicted[kind][pair],
				SecondStage: second.predicted[kind][pair],
			})
		}
	}
	return rows
}

// repeatedChanges returns the changes of format per station in half an interval, which is about the time from a change
// to the next snapshot.
func (s *sample) repeatedChanges() float64 {
	stationIntervals := 0
	for _, m := range s.markets {
		stationIntervals += len(m.intervals) * len(m.History.Stations)
	}
	repeated := 0.0
	for _, kind := range repositioningKinds {
		for _, n := range s.seen[kind] {
			repeated += float64(n) / float64(2*stationIntervals)
		}
	}
	return repeated
}
