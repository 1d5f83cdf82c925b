package platform

import (
	"errors"
	"fmt"
	"slices"

	"github.com/mergerlab/mergerlab/shared/numbering"

	"github.com/mergerlab/mergerlab/internal/text"
	platformv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/platform/pricing"
)

// weights maps a firm's number in the dataset to its weights on others.
type weights map[int][]pricing.Weight

// ownership numbers a market's firms from 0, given each product's firm in the dataset.
func (w weights) ownership(firm []int) (pricing.Ownership, *numbering.Of[int]) {
	firms, o := new(numbering.Of[int]), pricing.Ownership{Firm: make([]int, len(firm))}
	for j, f := range firm {
		o.Firm[j] = firms.Number(f)
	}
	for local, f := range firms.Keys {
		for _, weight := range w[f] {
			if rival, present := firms.Lookup(weight.Rival); present {
				o.Weights = append(o.Weights, pricing.Weight{Firm: local, Rival: rival, Weight: weight.Weight})
			}
		}
	}
	return o, firms
}

// readWeights reads the stakes of a request that changes none.
func (d *dataset) readWeights(requested []*platformv1.Stake) weights {
	d.addInvestors(requested)
	return d.weigh("stakes", d.readStakes("stakes", requested), func(f int) string { return d.firms.Keys[f] })
}

// addInvestors numbers the holders that are not firms along with the firms. A stake changes no
// price unless its holder has a second interest, so a holder of just one is left to be reported as
// a misspelt firm.
func (d *dataset) addInvestors(stakes []*platformv1.Stake) {
	first := map[string]string{}
	for _, s := range stakes {
		holder, target := text.ID(s.GetHolder()), text.ID(s.GetTarget())
		if other, seen := first[holder]; !seen {
			first[holder] = target
		} else if other != target {
			d.firms.Number(holder)
		}
	}
}

func (d *dataset) readStakes(field string, requested []*platformv1.Stake) []pricing.Stake {
	var stakes []pricing.Stake
	for k, r := range requested {
		at := fmt.Sprintf("%s[%d]", field, k)
		s := pricing.Stake{
			Holder: d.firms.lookup(r.GetHolder()), Target: d.firms.find(at+".target", r.GetTarget(), &d.Faults),
			Share: r.GetProfitShare(), Control: r.GetControlShare(),
		}
		switch {
		case s.Holder < 0:
			d.Faults.Add(at+".holder", "there is no firm %s in the data, and an outside investor needs stakes in two firms or more; %s",
				text.Quote(r.GetHolder()), text.Suggest(r.GetHolder(), d.firms.Keys))
		case s.Target < 0:
		case s.Holder == s.Target:
			d.Faults.Add(at, "a firm cannot hold a stake in itself")
		case slices.ContainsFunc(stakes, sameParties(s)):
			d.Faults.Add(at, "the stake of %s in %s is given twice", text.Quote(r.GetHolder()), text.Quote(r.GetTarget()))
		default:
			stakes = append(stakes, s)
		}
	}
	return stakes
}

func sameParties(s pricing.Stake) func(pricing.Stake) bool {
	return func(other pricing.Stake) bool { return other.Holder == s.Holder && other.Target == s.Target }
}

func (d *dataset) weigh(field string, stakes []pricing.Stake, name func(int) string) weights {
	list, err := pricing.ProfitWeights(stakes)
	var impossible *pricing.StakeError
	if errors.As(err, &impossible) {
		d.Faults.Add(field, "%s %s", text.Quote(name(impossible.Party)), impossible.Reason)
	}
	w := weights{}
	for _, weight := range list {
		w[weight.Firm] = append(w[weight.Firm], weight)
	}
	return w
}
