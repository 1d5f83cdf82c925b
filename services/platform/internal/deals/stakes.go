package deals

import (
	"errors"
	"fmt"
	"slices"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/platform/internal/market"
	"github.com/mergerlab/mergerlab/services/platform/internal/products"
	"github.com/mergerlab/mergerlab/services/platform/pricing"
	"github.com/mergerlab/mergerlab/shared/numbering"
)

// Weights maps a firm's number in the table to its weights on the profits of others. With nil, no firm has a stake.
type Weights map[int][]pricing.Weight

// Firms numbers one market's firms from 0. Its keys are their numbers in the table.
type Firms = numbering.Of[int]

// Ownership returns that of one market, given each product's firm in the table.
func (w Weights) Ownership(firmOf []int) (market.Ownership, *Firms) {
	firms := new(Firms)
	owners := market.Ownership{Firm: make([]int, len(firmOf))}
	for j, firm := range firmOf {
		owners.Firm[j] = firms.Number(firm)
	}
	for local, firm := range firms.Keys {
		for _, weight := range w[firm] {
			if rival, present := firms.Lookup(weight.Rival); present {
				owners.Weights = append(owners.Weights, pricing.Weight{Firm: local, Rival: rival, Weight: weight.Weight})
			}
		}
	}
	return owners, firms
}

// ReadWeights reads the stakes of a request that changes none. The table that it returns also knows the outside investors.
func ReadWeights(t *products.Table, requested []*pb.Stake, faults *fault.List) (*products.Table, Weights) {
	if len(requested) == 0 {
		return t, nil
	}
	parties := t.Firms.Clone()
	addInvestors(parties, requested)
	stakes := readStakes(parties, "stakes", requested, faults)
	name := func(firm int) string { return parties.Keys[firm] }
	return t.WithFirms(parties), weigh("stakes", stakes, name, faults)
}

// addInvestors numbers the holders that are not firms along with the firms. A stake changes no price unless its holder
// has a second interest, so a holder of just one is left to be reported as a misspelt firm.
func addInvestors(parties *products.Names, stakes []*pb.Stake) {
	firstTarget := map[string]string{}
	for _, s := range stakes {
		holder, target := text.ID(s.GetHolder()), text.ID(s.GetTarget())
		if first, seen := firstTarget[holder]; !seen {
			firstTarget[holder] = target
		} else if first != target {
			parties.Number(holder)
		}
	}
}

func readStakes(parties *products.Names, listField string, requested []*pb.Stake, faults *fault.List) (stakes []pricing.Stake) {
	for k, r := range requested {
		field := fmt.Sprintf("%s[%d]", listField, k)
		s := pricing.Stake{
			Holder:  parties.Find(r.GetHolder()),
			Target:  parties.Require(field+".target", r.GetTarget(), faults),
			Share:   r.GetProfitShare(),
			Control: r.GetControlShare(),
		}
		switch {
		case s.Holder < 0:
			faults.Add(field+".holder", "there is no firm %s in the data, and an outside investor needs stakes in two firms or more; %s",
				text.Quote(r.GetHolder()), text.Suggest(r.GetHolder(), parties.Keys))
		case s.Target < 0:
		case s.Holder == s.Target:
			faults.Add(field, "a firm cannot hold a stake in itself")
		case hasParties(stakes, s):
			faults.Add(field, "the stake of %s in %s is given twice", text.Quote(r.GetHolder()), text.Quote(r.GetTarget()))
		default:
			stakes = append(stakes, s)
		}
	}
	return stakes
}

// hasParties reports whether a list has a stake of the same holder in the same target.
func hasParties(list []pricing.Stake, s pricing.Stake) bool {
	return slices.ContainsFunc(list, func(other pricing.Stake) bool { return other.Holder == s.Holder && other.Target == s.Target })
}

// weigh turns the stakes in a field into weights.
func weigh(field string, stakes []pricing.Stake, name func(firm int) string, faults *fault.List) Weights {
	list, err := pricing.ProfitWeights(stakes)
	if impossible, is := errors.AsType[*pricing.StakeError](err); is {
		faults.Add(field, "%s %s", text.Quote(name(impossible.Party)), impossible.Reason)
	}
	w := Weights{}
	for _, weight := range list {
		w[weight.Firm] = append(w[weight.Firm], weight)
	}
	return w
}

// readHoldings sets the profit weights before and after the deal.
func (r *reader) readHoldings(stakes, changes []*pb.Stake) {
	parties := r.Table.Firms
	addInvestors(parties, slices.Concat(stakes, changes))
	old := readStakes(parties, "stakes", stakes, r.faults)
	restated := readStakes(parties, "stake_changes", changes, r.faults)
	if r.faults.Err() != nil {
		return
	}
	r.before = weigh("stakes", old, func(firm int) string { return parties.Keys[firm] }, r.faults)

	// The changes are between the firms as they stand after the mergers.
	var changed []pricing.Stake
	for k, s := range restated {
		field := fmt.Sprintf("stake_changes[%d]", k)
		s.Holder, s.Target = r.FirmAfter(s.Holder), r.FirmAfter(s.Target)
		switch {
		case s.Holder == s.Target:
			r.faults.Add(field, "the holder and the target merge, so there is no stake between them")
		case hasParties(changed, s):
			r.faults.Add(field, "the stake of %s in %s is given twice", text.Quote(r.NameAfter(s.Holder)), text.Quote(r.NameAfter(s.Target)))
		default:
			changed = append(changed, s)
		}
	}

	// The other stakes carry over. A stake in a merging firm becomes one of unknown size in the merged firm, so an
	// outsider's must be restated.
	after := slices.Clone(changed)
	for k, s := range old {
		targetMerges := r.Merges(s.Target)
		s.Holder, s.Target = r.FirmAfter(s.Holder), r.FirmAfter(s.Target)
		switch {
		case s.Holder == s.Target || hasParties(changed, s):
		case targetMerges:
			r.faults.Add(fmt.Sprintf("stakes[%d]", k), "its target merges; say in stake_changes what part of %s the holder has afterwards",
				text.Quote(r.NameAfter(s.Target)))
		default:
			after = append(after, s)
		}
	}
	if r.faults.Err() == nil {
		r.after = weigh("stake_changes", after, r.NameAfter, r.faults)
	}
}
