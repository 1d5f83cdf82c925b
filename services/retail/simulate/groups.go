package simulate

import (
	"slices"

	"github.com/mergerlab/mergerlab/services/retail/model"
)

// These are the kinds of [Group].
const (
	partiesKind  = "parties"
	industryKind = "industry"
	firmKind     = "firm"
)

// partiesGroup is the position of the parties among the groups of a model that has a merger.
const partiesGroup = 0

// Group is a set of firms whose results are added up: "industry", "parties" or a single "firm".
type Group struct{ Kind, Firm string }

// Groups returns the groups that a model's counterfactuals follow.
func Groups(m *model.Model) []Group {
	var groups []Group
	if m.Merger != nil {
		groups = append(groups, Group{Kind: partiesKind})
	}
	groups = append(groups, Group{Kind: industryKind})
	for _, f := range m.Firms {
		groups = append(groups, Group{Kind: firmKind, Firm: f.Name})
	}
	if m.Merger != nil && m.Merger.Successor() != "" {
		groups = append(groups, Group{Kind: firmKind, Firm: m.Merger.Name})
	}
	return groups
}

// membership says which groups a firm counts in, beside the industry.
type membership struct {
	// own is the position of the group that is the firm alone.
	own int
	// isParty is true for the merging firms and the merged firm.
	isParty bool
}

// memberships returns each firm's membership under the firm's name. The merger may be nil.
func memberships(groups []Group, merger *model.Merger) map[string]membership {
	byFirm := map[string]membership{}
	for g, group := range groups {
		if group.Kind != firmKind {
			continue
		}
		isParty := merger != nil && (group.Firm == merger.Name || slices.Contains(merger.Firms, group.Firm))
		byFirm[group.Firm] = membership{own: g, isParty: isParty}
	}
	return byFirm
}
