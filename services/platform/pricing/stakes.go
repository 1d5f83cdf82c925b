package pricing

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Stake is a holding by one party in another. A party is a firm or an outside investor.
type Stake struct {
	Holder, Target int
	// Share is the holder's part of the target's profit, and Control its part of the say over the
	// target's prices.
	Share, Control float64
}

// StakeError is a party whose shareholdings define no objective.
type StakeError struct {
	Party  int
	Reason string
}

func (e *StakeError) Error() string { return fmt.Sprintf("party %d %s", e.Party, e.Reason) }

// ProfitWeights turns stakes into weights, after O'Brien and Salop (2000). What no listed holder
// has of a party belongs to its own shareholders o, who hold nothing else directly. With Φ and Γ
// their ultimate profit and control rights, through any chain of holdings,
//
//	κ_fg = Σₒ Γ_of·Φ_og / Σₒ Γ_of·Φ_of
//
// So a silent stake of 30% gives its holder a weight of 0.3 on the target, and the target none in
// return. Its error is a [*StakeError].
func ProfitWeights(stakes []Stake) ([]Weight, error) {
	var parties []int
	for _, s := range stakes {
		if s.Holder == s.Target || !(min(s.Share, s.Control) >= 0) {
			return nil, &StakeError{Party: s.Holder, Reason: "must hold a stake of 0 or more, in another party"}
		}
		parties = append(parties, s.Holder, s.Target)
	}
	slices.Sort(parties)
	parties = slices.Compact(parties)
	if len(parties) == 0 {
		return nil, nil
	}
	profit, err := ultimateRights(parties, stakes, "profit", func(s Stake) float64 { return s.Share })
	if err != nil {
		return nil, err
	}
	control, err := ultimateRights(parties, stakes, "control", func(s Stake) float64 { return s.Control })
	if err != nil {
		return nil, err
	}

	// Element (f, g) of Γ′·Φ is the weight of g's profit in f's objective, before f's own is scaled to 1.
	var objective mat.Dense
	objective.Mul(control.T(), profit)
	var weights []Weight
	for f, firm := range parties {
		own := objective.At(f, f)
		if own < negligible {
			return nil, &StakeError{Party: firm, Reason: "is controlled by owners who have no share of its profit"}
		}
		for g, rival := range parties {
			weight := objective.At(f, g) / own
			if g != f && weight > negligible {
				weights = append(weights, Weight{Firm: firm, Rival: rival, Weight: weight})
			}
		}
	}
	return weights, nil
}

// negligible absorbs rounding in sums of stakes.
const negligible = 1e-12

// ultimateRights returns diag(1 − column sums of C)·(I − C)⁻¹, where C holds the direct rights.
func ultimateRights(parties []int, stakes []Stake, kind string, right func(Stake) float64) (*mat.Dense, error) {
	// chain is I − C, and rest is the part of each party that its own shareholders keep.
	n := len(parties)
	chain := mat.NewDense(n, n, nil)
	rest := make([]float64, n)
	for f := range n {
		chain.Set(f, f, 1)
		rest[f] = 1
	}
	for _, s := range stakes {
		holder, _ := slices.BinarySearch(parties, s.Holder)
		target, _ := slices.BinarySearch(parties, s.Target)
		chain.Set(holder, target, chain.At(holder, target)-right(s))
		rest[target] -= right(s)
		if rest[target] < -negligible {
			return nil, &StakeError{Party: s.Target, Reason: "has more than 100% of its " + kind + " held by others"}
		}
	}

	// The inverse sums the rights along every chain of holdings.
	var rights mat.Dense
	if err := rights.Inverse(chain); err != nil {
		mostHeld := parties[slices.Index(rest, slices.Min(rest))]
		return nil, &StakeError{Party: mostHeld, Reason: "has all of its " + kind + " held in a circle, with no final owner"}
	}
	rights.Apply(func(owner, _ int, v float64) float64 { return max(rest[owner], 0) * v }, &rights)
	return &rights, nil
}
