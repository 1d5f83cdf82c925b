package demand

import "math"

// One equation ties an element's index, price and quality to the share on the other side:
//
//	single-homing  v = δ + β·p + α·s′
//	multi-homing   v = (μ + log(δ·q′/p)) / σ
//
// This file solves that equation for each of the three, and differentiates it.

// side returns the side of element i. It is called in inner loops, and so avoids a division.
func (s *State) side(i int) *Side {
	if len(s.Model.Sides) == 2 && 2*i >= len(s.Index) {
		return &s.Model.Sides[1]
	}
	return &s.Model.Sides[0]
}

// impliedIndex returns vᵢ, given the price and the quality.
func (s *State) impliedIndex(i int) float64 {
	side := s.side(i)
	if side.isSingleHoming() {
		return s.Model.Quality[i] + side.Logit.PriceCoefficient*s.Price[i] + s.networkUtility(i)
	}
	return (side.Multihoming.Mu + math.Log(s.Model.Quality[i]*s.audience(i)/s.Price[i])) / side.Multihoming.Sigma
}

// impliedPrice returns pᵢ, given the index and the quality.
func (s *State) impliedPrice(i int) float64 {
	side := s.side(i)
	if side.isSingleHoming() {
		return (s.Index[i] - s.Model.Quality[i] - s.networkUtility(i)) / side.Logit.PriceCoefficient
	}
	return s.Model.Quality[i] * s.audience(i) * math.Exp(side.Multihoming.Mu-side.Multihoming.Sigma*s.Index[i])
}

// impliedQuality returns δᵢ, given the index and the price.
func (s *State) impliedQuality(i int) float64 {
	side := s.side(i)
	if side.isSingleHoming() {
		return s.Index[i] - side.Logit.PriceCoefficient*s.Price[i] - s.networkUtility(i)
	}
	return s.Price[i] / s.audience(i) * math.Exp(side.Multihoming.Sigma*s.Index[i]-side.Multihoming.Mu)
}

// networkUtility returns α·s′ for an element of a single-homing side.
func (s *State) networkUtility(i int) float64 {
	if len(s.Model.Sides) == 1 {
		return 0
	}
	return s.side(i).Logit.NetworkCoefficient * s.Share[s.Model.across(i)]
}

// audience returns q′, the number of customers whom element i reaches on the other side.
func (s *State) audience(i int) float64 { return s.Quantity[s.Model.across(i)] }

// byPrice returns ∂vᵢ/∂pᵢ at fixed shares on the other side.
func (s *State) byPrice(i int) float64 {
	side := s.side(i)
	if side.isSingleHoming() {
		return side.Logit.PriceCoefficient
	}
	return -1 / (side.Multihoming.Sigma * s.Price[i])
}

// byNetwork returns ∂vᵢ/∂s′ at a fixed price.
func (s *State) byNetwork(i int) float64 {
	side := s.side(i)
	if side.isSingleHoming() {
		return side.Logit.NetworkCoefficient
	}
	return 1 / (side.Multihoming.Sigma * s.Share[s.Model.across(i)])
}

// priceCurvature turns a first derivative of the price into that derivative's own derivative by the index. The price
// is linear in the index on a single-homing side, and proportional to exp(−σ·v) on a multi-homing side.
func (s Side) priceCurvature(derivative float64) float64 {
	if s.isSingleHoming() {
		return 0
	}
	return -s.Multihoming.Sigma * derivative
}
