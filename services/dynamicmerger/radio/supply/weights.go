package supply

// Advertiser is a type of advertiser, with its probability of choosing each format.
type Advertiser struct {
	Weight  float64
	Formats []float64
}

// FormatWeights returns the weight of format g's advertising in format f's price. With r(g|a) the probability that
// type a chooses format g, and r(a|f) the probability of a type given its format by Bayes's rule,
//
//	ω[f][g] = Σₐ r(a|f)²·r(g|a) / Σₐ r(a|f)²
//
// The row of a format that no type chooses is NaN.
func FormatWeights(advertisers []Advertiser) [][]float64 {
	formats := len(advertisers[0].Formats)
	weights := make([][]float64, formats)
	for f := range weights {
		weights[f] = make([]float64, formats)
		total := 0.0
		for _, a := range advertisers {
			// The denominator of Bayes's rule cancels.
			joint := a.Weight * a.Formats[f]
			total += joint * joint
			for g, chosen := range a.Formats {
				weights[f][g] += joint * joint * chosen
			}
		}
		for g := range formats {
			weights[f][g] /= total
		}
	}
	return weights
}
