// Package simulate runs a retail model forwards: as counterfactuals with bands, or as one panel.
//
// Firms keep the policies that the model gives them; no equilibrium is solved for. All scenarios get
// the same shocks, so their differences are far more precise than their levels.
package simulate

import "github.com/mergerlab/mergerlab/services/retail/model"

// Scenario is what becomes of a model's merger. The zero value is no merger.
type Scenario struct {
	Merges bool
	// Inherits, if not empty, is the party whose efficiency process the merged firm takes on. If the model does not say
	// how the merged firm behaves, the merged firm takes on all of that party's behaviour.
	Inherits string
}

// Scenarios returns all the scenarios that a model allows, with no merger first.
func Scenarios(m *model.Model) []Scenario {
	scenarios := []Scenario{{Merges: false}}
	if m.Merger == nil {
		return scenarios
	}
	merged := model.Find(m.FirmsAfter, m.Merger.Name)
	if merged != nil {
		scenarios = append(scenarios, Scenario{Merges: true})
	}
	for _, party := range m.Merger.Firms {
		// If neither the merged firm nor the party has an efficiency process, there is nothing to inherit.
		if merged == nil || merged.Efficiency != nil || model.Find(m.Firms, party).Efficiency != nil {
			scenarios = append(scenarios, Scenario{Merges: true, Inherits: party})
		}
	}
	return scenarios
}
