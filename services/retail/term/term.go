// Package term names the terms of the retail model's linear functions: the policy's index, revenue
// and cost. A term is a product of variables, written as own_stores^2 or stores*population.
package term

import (
	"encoding/binary"
	"slices"
	"strconv"
	"strings"
)

// Term is a product of up to four variables. The zero value is the constant.
type Term struct {
	// packed has a byte for each factor. The factors rise from the lowest byte, and any bytes left over are 0. A term
	// thus fits a register, which matters because forward simulation mostly evaluates terms.
	packed uint32
}

const (
	// A packed term has room for maxFactors factors of factorBits each.
	maxFactors = 4
	factorBits = 8
	// variableMask picks out a packed term's first factor. It also proves to the compiler that the factor is a position
	// in [Values], which spares a check of bounds.
	variableMask = maxVariables - 1
)

// Of returns the product of up to four variables.
func Of(factors ...Variable) (t Term) {
	sorted := slices.Sorted(slices.Values(factors))
	for _, v := range slices.Backward(sorted) {
		if v != One {
			t.packed = t.packed<<factorBits | uint32(v)
		}
	}
	return t
}

// MarshalBinary implements [encoding.BinaryMarshaler], so that a model can pass between workers.
func (t Term) MarshalBinary() ([]byte, error) {
	return binary.Append(nil, binary.LittleEndian, t.packed)
}

// UnmarshalBinary implements [encoding.BinaryUnmarshaler].
func (t *Term) UnmarshalBinary(data []byte) error {
	_, err := binary.Decode(data, binary.LittleEndian, &t.packed)
	return err
}

// factors returns the term's variables in rising order. The constant has the one factor [One].
func (t Term) factors() []Variable {
	factors := []Variable{Variable(t.packed)}
	for rest := t.packed >> factorBits; rest != 0; rest >>= factorBits {
		factors = append(factors, Variable(rest))
	}
	return factors
}

// At returns the term's value.
func (t Term) At(v *Values) float64 {
	x := v[t.packed&variableMask]
	for rest := t.packed >> factorBits; rest != 0; rest >>= factorBits {
		x *= v[rest&variableMask]
	}
	return x
}

// Has reports whether a variable other than the constant is among the term's factors.
func (t Term) Has(v Variable) bool {
	for rest := t.packed; rest != 0; rest >>= factorBits {
		if Variable(rest) == v {
			return true
		}
	}
	return false
}

// Name writes the term as [Parse] reads it.
func (t Term) Name(covariates []string) string {
	factors := t.factors()
	hasSeveralFactors := len(factors) > 1

	var parts []string
	for len(factors) > 0 {
		// Equal factors stand together, and are written as one power.
		power := 1
		for power < len(factors) && factors[power] == factors[0] {
			power++
		}

		// The name of a covariate that is itself a product or a power needs brackets among other factors.
		name := nameOf(factors[0], covariates)
		if strings.ContainsAny(name, "*^") && hasSeveralFactors {
			name = "(" + name + ")"
		}
		if power > 1 {
			name += "^" + strconv.Itoa(power)
		}
		parts = append(parts, name)
		factors = factors[power:]
	}
	return strings.Join(parts, "*")
}

// Coefficient is a term with its multiplier.
type Coefficient struct {
	Term  Term
	Value float64
}

// Sum returns the value of a linear function.
func Sum(function []Coefficient, v *Values) float64 {
	sum := 0.0
	for _, c := range function {
		sum += c.Value * c.Term.At(v)
	}
	return sum
}

// Products returns every product of the variables that has from 2 to degree factors, lowest degrees first. It takes no
// power of a variable that is binary, since that would add nothing. The degree is at most 4.
func Products(variables []Variable, degree int, binary func(Variable) bool) []Term {
	var terms []Term

	// extend adds each product of size factors that starts with some factors and goes on with variables[from:].
	var extend func(factors []Variable, from, size int)
	extend = func(factors []Variable, from, size int) {
		if len(factors) == size {
			terms = append(terms, Of(factors...))
			return
		}
		for k := from; k < len(variables); k++ {
			v := variables[k]
			repeatsBinary := slices.Contains(factors, v) && binary(v)
			if !repeatsBinary {
				extend(append(factors, v), k, size)
			}
		}
	}

	for size := 2; size <= degree; size++ {
		extend(nil, 0, size)
	}
	return terms
}
