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
			return nil, &StakeError{s.Holder, "must hold a stake of 0 or more, in another party"}
		}
		parties = append(parties, s.Holder, s.Target)
	}
	slices.Sort(parties)
	if parties = slices.Compact(parties); len(parties) == 0 {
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
	var (
		objective mat.Dense
		weights   []Weight
	)
	objective.Mul(control.T(), profit)
	for f, firm := range parties {
		own := objective.At(f, f)
		if own < negligible {
			return nil, &StakeError{firm, "is controlled by owners who have no share of its profit"}
		}
		for g, rival := range parties {
			if weight := objective.At(f, g) / own; g != f && weight > negligible {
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
	n := len(parties)
	chain, rest := mat.NewDense(n, n, nil), make([]float64, n)
	for f := range n {
		chain.Set(f, f, 1)
		rest[f] = 1
	}
	for _, s := range stakes {
		holder, _ := slices.BinarySearch(parties, s.Holder)
		target, _ := slices.BinarySearch(parties, s.Target)
		chain.Set(holder, target, chain.At(holder, target)-right(s))
		if rest[target] -= right(s); rest[target] < -negligible {
			return nil, &StakeError{s.Target, "has more than 100% of its " + kind + " held by others"}
		}
	}
	var rights mat.Dense
	if rights.Inverse(chain) != nil {
		return nil, &StakeError{parties[slices.Index(rest, slices.Min(rest))], "has all of its " + kind + " held in a circle, with no final owner"}
	}
	rights.Apply(func(o, _ int, v float64) float64 { return max(rest[o], 0) * v }, &rights)
	return &rights, nil
}
