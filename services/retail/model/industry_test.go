package model_test

import (
	"errors"
	"slices"
	"testing"

	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/model"
)

// industry has three firms, of which two merge in period 5. It has a snapshot on each side of the merger.
func industry() *model.Model {
	firm := func(name string) model.Firm {
		return model.Firm{Name: name, Actions: []int{0, 1}, Cutoffs: []float64{0}}
	}
	snapshot := func(period int, firms ...string) model.Snapshot {
		market := model.Market{Name: "m", Effect: 1, EffectAfter: 2}
		for _, name := range firms {
			market.Chains = append(market.Chains, model.Chain{Firm: name})
		}
		return model.Snapshot{Period: period, Markets: []model.Market{market}}
	}
	return &model.Model{
		Firms:      []model.Firm{firm("a"), firm("b"), firm("c")},
		Merger:     &model.Merger{Firms: []string{"a", "b"}, Name: "ab", Period: 5},
		FirmsAfter: []model.Firm{firm("ab")},
		Snapshots:  []model.Snapshot{snapshot(4, "a", "b", "c"), snapshot(5, "ab", "c")},
	}
}

func TestAMergerThatHasHappenedBecomesPartOfTheModel(t *testing.T) {
	m := industry()
	m.Replicates = []*model.Model{industry()}

	if before := m.StartingAt(0); before.Merger == nil || len(before.Firms) != 3 || len(before.Snapshots) != 1 {
		t.Errorf("before the merger: %+v", before)
	}

	after := m.StartingAt(1)
	for _, got := range []*model.Model{after, after.Replicates[0]} {
		var names []string
		for _, f := range got.Firms {
			names = append(names, f.Name)
		}
		if !slices.Equal(names, []string{"ab", "c"}) || got.Merger != nil || got.Snapshots[0].Markets[0].Effect != 2 {
			t.Errorf("after the merger: %+v", got)
		}
	}
	if m.Snapshots[1].Markets[0].Effect != 1 {
		t.Error("the original model was changed")
	}
}

func TestValidationNamesTheInputAtFault(t *testing.T) {
	if err := industry().Validate(); err != nil {
		t.Fatal(err)
	}
	for input, spoil := range map[string]func(m *model.Model){
		"covariate_process":                 func(m *model.Model) { m.Process.Covariates = []int{0} },
		"firms[1].firm":                     func(m *model.Model) { m.Firms[1].Name = "a" },
		"firms[0].actions":                  func(m *model.Model) { m.Firms[0].Actions = []int{1, 1} },
		"firms_after[0].cutoffs":            func(m *model.Model) { m.FirmsAfter[0].Cutoffs = nil },
		"firms[2].efficiency":               func(m *model.Model) { m.Firms[2].Efficiency = &model.Efficiency{Retention: 1} },
		"firms_after":                       func(m *model.Model) { m.Merger = nil },
		"merger.firms":                      func(m *model.Model) { m.Merger.Firms[1] = "z" },
		"merger.merged_firm":                func(m *model.Model) { m.Merger.Name = "c" },
		"snapshots":                         func(m *model.Model) { m.Snapshots = nil },
		"snapshots[0].markets":              func(m *model.Model) { m.Snapshots[0].Markets = nil },
		"snapshots[0].markets[0]":           func(m *model.Model) { m.Snapshots[0].Markets[0].Chains = nil },
		"snapshots[1].markets[0].chains[0]": func(m *model.Model) { m.Snapshots[1].Markets[0].Chains[0].Firm = "a" },
		"replicates[0]":                     func(m *model.Model) { m.Replicates = []*model.Model{industry().StartingAt(0)} },
		"replicates[0].snapshots":           func(m *model.Model) { m.Replicates = []*model.Model{{}} },
	} {
		m := industry()
		spoil(m)
		err := m.Validate()
		if flaw, isFlaw := errors.AsType[*inference.Flaw](err); !isFlaw || flaw.Input != input {
			t.Errorf("got %v, want a flaw in %s", err, input)
		}
	}
}
