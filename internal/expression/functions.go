package expression

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
)

// functions holds the functions of one number.
var functions = map[string]func(float64) float64{
	"log":   math.Log,
	"log10": math.Log10,
	"log2":  math.Log2,
	"log1p": math.Log1p,
	"exp":   math.Exp,
	"sqrt":  math.Sqrt,
	"abs":   math.Abs,
	"floor": math.Floor,
	"ceil":  math.Ceil,
	"round": math.Round,
}

// operators combine two numbers. min and max take more by combining them in turn.
var operators = map[string]func(a, b float64) float64{
	"+":   func(a, b float64) float64 { return a + b },
	"-":   func(a, b float64) float64 { return a - b },
	Times: func(a, b float64) float64 { return a * b },
	Over:  func(a, b float64) float64 { return a / b },
	"%":   remainder,
	Power: math.Pow,
	"min": math.Min,
	"max": math.Max,
}

// remainder has the sign of the divisor, as in R, Python and Stata.
func remainder(a, b float64) float64 {
	rest := math.Mod(a, b)
	if rest != 0 && (rest < 0) != (b < 0) {
		return rest + b
	}
	return rest
}

// orderings say whether a comparison holds, given the sign of its left side less its right.
var orderings = map[string]func(sign int) bool{
	"<":  func(sign int) bool { return sign < 0 },
	"<=": func(sign int) bool { return sign <= 0 },
	">":  func(sign int) bool { return sign > 0 },
	">=": func(sign int) bool { return sign >= 0 },
}

// searches look for one text within another.
var searches = map[string]func(whole, part string) bool{
	"contains":   strings.Contains,
	"startsWith": strings.HasPrefix,
	"endsWith":   strings.HasSuffix,
}

// arity is the number of arguments that a function takes.
type arity struct{ least, most int }

func (a arity) String() string {
	switch a.most {
	case maxNodes:
		return fmt.Sprintf("at least %d", a.least)
	case 1:
		return "one argument"
	}
	return fmt.Sprintf("%d arguments", a.most)
}

// arities holds every function that may be called.
var arities = func() map[string]arity {
	all := map[string]arity{
		"min":     {least: 2, most: maxNodes},
		"max":     {least: 2, most: maxNodes},
		Key:       {least: 1, most: maxNodes},
		Category:  {least: 1, most: 1},
		isMissing: {least: 1, most: 1},
		choose:    {least: 3, most: 3},
	}
	for name := range functions {
		all[name] = arity{least: 1, most: 1}
	}
	return all
}()

func functionNames() []string { return slices.Sorted(maps.Keys(arities)) }

func truth(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}
