package estimate

import (
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
	"github.com/mergerlab/mergerlab/shared/parallel"
)

// firstStageBytes estimates the memory of the first stage. An evaluation of its likelihood keeps an information matrix for
// each market, and a score for each interval.
func (s *sample) firstStageBytes() float64 {
	const (
		// entryBytes holds a number in this evaluation and in the last, with room for the garbage collector.
		entryBytes = 36
		// searchMatrices is how many further matrices the search and the prior take.
		searchMatrices = 8
	)
	coefficients := 0
	for kind := range kinds {
		p := newPolynomial(kind, coefficients, s.Degree, s.formats(), s.Groups)
		coefficients += len(p.names)
	}
	rows := coefficients * (len(s.markets) + searchMatrices)
	for _, m := range s.markets {
		rows += len(m.intervals)
	}
	return entryBytes * float64(rows) * float64(coefficients)
}

// simulationBytes bounds the memory of the tallies, and of the graphs that are in use at once.
func (s *sample) simulationBytes() float64 {
	const (
		// A move's gain is two slices of float32: the mean and the noise.
		headerBytes = 2 * 24
		sumBytes    = 2 * 4
		// collectorFactor leaves as much room for the garbage collector as the live memory takes.
		collectorFactor = 2
	)
	var tallies, largestGraph float64
	for _, m := range s.markets {
		gainBytes := headerBytes + sumBytes*m.tallySize()
		tallies += float64(len(m.situations) * m.channels() * gainBytes)
		graph := min(m.reachableStates()*float64(m.nodeBytes()), graphBytes)
		largestGraph = max(largestGraph, graph)
	}
	graphsAtOnce := min(parallel.Threads(), len(s.markets))
	return collectorFactor * (tallies + largestGraph*float64(graphsAtOnce))
}

// reachableStates counts the states that can follow the market's first snapshot.
func (m *market) reachableStates() float64 {
	plan := radio.Plan{
		Model:    m.Model,
		States:   []radio.State{m.firstState()},
		Policies: []radio.Policy{{OwnershipCap: &m.largest}},
	}
	plan.Model.Acquisition.ArrivalRate = m.arrival[Acquisition]
	return plan.Size().States
}

// nodeBytes is about the memory of one node of a graph.
func (s *shape) nodeBytes() int {
	const (
		// fixedBytes is for the node itself and its entry in the graph's map.
		fixedBytes = 256
		// A channel has a rate and a link.
		channelBytes = 4 + 8
		// A count is kept in the node and in the map's key, and has a profit.
		countBytes = 1 + 1 + 8
		flowBytes  = 24
	)
	return fixedBytes + channelBytes*s.channels() + countBytes*s.cells() + flowBytes*s.players()
}
