package pricelink

import "math"

// form is a way to make a column from price and another column.
type form struct {
	// pattern takes the name of the price and that of the other column.
	pattern string
	of      func(price, other float64) float64
}

// The forms of price alone, and those of price and another column.
var (
	ownForms = []form{
		{"a linear function of %[1]s", func(p, _ float64) float64 { return p }},
		{"the logarithm of %[1]s", func(p, _ float64) float64 { return math.Log(p) }},
		{"the square of %[1]s", func(p, _ float64) float64 { return p * p }},
		{"the cube of %[1]s", func(p, _ float64) float64 { return p * p * p }},
		{"the square root of %[1]s", func(p, _ float64) float64 { return math.Sqrt(p) }},
		{"1 ÷ %[1]s", func(p, _ float64) float64 { return 1 / p }},
		{"the square of log(%[1]s)", func(p, _ float64) float64 { return math.Log(p) * math.Log(p) }},
		{"log(1 + %[1]s)", func(p, _ float64) float64 { return math.Log1p(p) }},
	}
	jointForms = []form{
		{"%s × %s", func(p, z float64) float64 { return p * z }},
		{"%s ÷ %s", func(p, z float64) float64 { return p / z }},
		{"%[2]s ÷ %[1]s", func(p, z float64) float64 { return z / p }},
		{"%s − %s", func(p, z float64) float64 { return p - z }},
		{"%s + %s", func(p, z float64) float64 { return p + z }},
		{"%s² × %s", func(p, z float64) float64 { return p * p * z }},
		{"log(%s) × %s", func(p, z float64) float64 { return math.Log(p) * z }},
		{"%s × log(%s)", func(p, z float64) float64 { return p * math.Log(z) }},
		{"log(%s ÷ %s)", func(p, z float64) float64 { return math.Log(p / z) }},
		{"log(%[2]s − %[1]s)", func(p, z float64) float64 { return math.Log(z - p) }},
	}
)

// centredForms returns a form of each kind in which price is measured from its mean.
func centredForms(mean float64) (own, joint form) {
	own = form{"(%[1]s − its mean)²", func(p, _ float64) float64 { return (p - mean) * (p - mean) }}
	joint = form{"(%s − its mean) × %s", func(p, z float64) float64 { return (p - mean) * z }}
	return own, joint
}
