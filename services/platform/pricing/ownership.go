package pricing

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/services/platform/demand"
)

// Ownership says who sets each product's prices, and whose profit they count.
type Ownership struct {
	// Firm numbers each product's firm from 0.
	Firm []int
	// Weights lists the weights that firms put on one another's profit. The rest are 0.
	Weights []Weight
}

// Weight is κ: what a unit of Rival's profit is worth to Firm, against a unit of its own.
type Weight struct {
	Firm, Rival int
	Weight      float64
}

// HHI returns the Herfindahl–Hirschman index of one side, from 0 to 10,000, on firms' shares of the
// quantity sold. Stakes do not enter it, and a [Fringe] counts only in the total. It is NaN if nothing is sold.
func (o Ownership) HHI(s *demand.State, side int) float64 {
	const monopolyHHI = 1e4
	byFirm := make([]float64, o.firms())
	fringe := 0.0
	for j, firm := range o.Firm {
		share := s.Share[side*len(o.Firm)+j]
		if firm == Fringe {
			fringe += share
		} else {
			byFirm[firm] += share
		}
	}
	total := floats.Sum(byFirm) + fringe
	return monopolyHHI * floats.Dot(byFirm, byFirm) / (total * total)
}

// firmOf returns the firm of a stacked element. A product has the same firm on every side.
func (o Ownership) firmOf(i int) int { return o.Firm[i%len(o.Firm)] }

// firms returns the number of firms, counting any that have no product but a lower number than a firm that has.
func (o Ownership) firms() int {
	if len(o.Firm) == 0 {
		return 0
	}
	return slices.Max(o.Firm) + 1
}

func (o Ownership) validate(products int) error {
	if len(o.Firm) != products || products > 0 && slices.Min(o.Firm) < 0 {
		return errors.New("every product needs a firm, numbered from 0")
	}
	for _, w := range o.Weights {
		if min(w.Firm, w.Rival) < 0 || w.Firm == w.Rival || w.Weight < 0 || undefined(w.Weight) {
			return fmt.Errorf("firm %d cannot put a weight of %g on firm %d", w.Firm, w.Weight, w.Rival)
		}
	}
	return nil
}

// interests returns, for each firm, its weights on rivals that have products. The firm's weight of 1 on itself
// comes first.
func (o Ownership) interests() [][]Weight {
	n := o.firms()
	interests := make([][]Weight, n)

	// Most firms have no stakes, so their lists share one allocation until they are appended to.
	own := make([]Weight, n)
	for f := range own {
		own[f] = Weight{Firm: f, Rival: f, Weight: 1}
		interests[f] = own[f : f+1 : f+1]
	}
	for _, w := range o.Weights {
		if w.Firm < n && w.Rival < n {
			interests[w.Firm] = append(interests[w.Firm], w)
		}
	}
	return interests
}

// productWeights returns κ for each firm and stacked element.
func (o Ownership) productWeights(elements int) [][]float64 {
	interests := o.interests()
	weights := make([][]float64, len(interests))
	byFirm := make([]float64, len(interests))
	for f := range weights {
		clear(byFirm)
		for _, w := range interests[f] {
			byFirm[w.Rival] += w.Weight
		}
		weights[f] = make([]float64, elements)
		for i := range elements {
			weights[f][i] = byFirm[o.firmOf(i)]
		}
	}
	return weights
}
