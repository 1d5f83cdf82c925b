package forecast

import (
	"slices"

	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/services/retail/term"
)

// LacksRevenue reports whether some firm has costs but no revenue, so that its profit is only minus its costs.
func LacksRevenue(m *model.Model) bool {
	return slices.ContainsFunc(m.Firms, func(f model.Firm) bool { return f.Revenue == nil && f.Costs != nil })
}

// HasMergedFirm reports whether a model with a merger says how the merged firm behaves. If it does not, the merged firm
// behaves as one of its parties did, and so takes one action where the parties took one each.
func HasMergedFirm(m *model.Model) bool {
	return model.Find(m.FirmsAfter, m.Merger.Name) != nil
}

// SpilloverSplitDiffers reports whether the merged firm, in taking on a party's process of efficiency, joins a size
// spillover that was estimated before the merger to a different effect of own stores that was estimated after it. Data
// tell those two apart poorly, so their errors need not offset each other as they do within a regime.
//
// The model must have a merged firm.
func SpilloverSplitDiffers(m *model.Model, inherits string) bool {
	party := model.Find(m.Firms, inherits)
	if !m.Merger.Restart || party.Efficiency == nil || party.Efficiency.SizeSpillover == 0 {
		return false
	}
	merged := model.Find(m.FirmsAfter, m.Merger.Name)
	return !slices.Equal(ownStoresEffect(party), ownStoresEffect(merged))
}

// ownStoresEffect returns the terms of a firm's index that depend on its own stores.
func ownStoresEffect(f *model.Firm) []term.Coefficient {
	var effect []term.Coefficient
	for _, c := range f.Index {
		if c.Term.Has(term.OwnStores) || c.Term.Has(term.LogOwnStores) {
			effect = append(effect, c)
		}
	}
	return effect
}

// AssumesLevel reports whether a model's merger joins two regimes that each have their own level and scale of efficiency.
func AssumesLevel(m *model.Model) bool {
	firstParty := model.Find(m.Firms, m.Merger.Firms[0])
	return m.Merger.Restart && firstParty.Efficiency != nil
}

// AbsentParties returns the merging firms that are in no market of the snapshot.
func AbsentParties(m *model.Model) []string {
	if m.Merger == nil {
		return nil
	}
	present := map[string]bool{}
	for _, market := range m.Snapshots[0].Markets {
		for _, chain := range market.Chains {
			present[chain.Firm] = true
		}
	}
	var absent []string
	for _, party := range m.Merger.Firms {
		if !present[party] {
			absent = append(absent, party)
		}
	}
	return absent
}

// Entrants returns the firms that exist only after the merger, other than the merged firm. No scenario has them, since
// they are not in the snapshot.
func Entrants(m *model.Model) []string {
	var entrants []string
	for _, f := range m.FirmsAfter {
		if f.Name != m.Merger.Name && model.Find(m.Firms, f.Name) == nil {
			entrants = append(entrants, f.Name)
		}
	}
	return entrants
}
