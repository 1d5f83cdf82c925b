package pricelink_test

import (
	"math"
	"testing"

	"github.com/mergerlab/mergerlab/internal/stream"
	"github.com/mergerlab/mergerlab/services/platform/internal/pricelink"
)

const markets, products = 20, 6

// car is a row of a synthetic table. Each test makes a column from it by a known formula.
type car struct {
	market, product            int
	price, size, income, noise float64
}

func drawCars() []car {
	random := stream.Numbered(1, 1)
	var cars []car
	for market := range markets {
		income := 40 + 20*random.Float64()
		for product := range products {
			cars = append(cars, car{
				market:  market,
				product: product,
				price:   cents(5 + 25*random.Float64()),
				size:    float64(2 + random.IntN(7)),
				income:  income,
				noise:   random.NormFloat64(),
			})
		}
	}
	return cars
}

var cars = drawCars()

func cents(x float64) float64 { return math.Round(100*x) / 100 }

func column(name string, position int, of func(car) float64) pricelink.Series {
	return pricelink.Series{Name: name, Position: position, At: func(row int) float64 { return of(cars[row]) }}
}

func table(price pricelink.Series, others ...pricelink.Series) pricelink.Table {
	t := pricelink.Table{Rows: len(cars), Price: price, Others: others}
	for _, c := range cars {
		t.Markets = append(t.Markets, c.market)
		t.Products = append(t.Products, c.product)
	}
	return t
}

var (
	price = column("price", 0, func(c car) float64 { return c.price })
	size  = column("size", 1, func(c car) float64 { return c.size })
)

func TestAColumnMadeFromPriceIsExplained(t *testing.T) {
	search := pricelink.NewSearch(table(price, size))
	for want, formula := range map[string]func(car) float64{
		"a linear function of price":                 func(c car) float64 { return 3 - 2*c.price },
		"the logarithm of price":                     func(c car) float64 { return math.Round(10*math.Log(c.price)) / 10 },
		"the square of price":                        func(c car) float64 { return c.price * c.price },
		"price × size":                               func(c car) float64 { return c.price * c.size },
		"size ÷ price":                               func(c car) float64 { return c.size / c.price },
		"price times a dummy":                        func(c car) float64 { return c.price * float64(c.product%2) },
		"price times a factor for each market":       func(c car) float64 { return c.price / c.income },
		"log(price) plus an amount for each product": func(c car) float64 { return math.Log(c.price) - float64(c.product) },
	} {
		if got := search.Explain(column("x", 2, formula)); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestAColumnThatIsNotMadeFromPriceIsLeftAlone(t *testing.T) {
	spend := column("spend", 2, func(c car) float64 { return c.price * c.size })
	population := column("population", 3, func(c car) float64 { return 1e6 * c.income })
	search := pricelink.NewSearch(table(price, size, spend, population))
	for name, formula := range map[string]func(car) float64{
		"closely correlated":              func(c car) float64 { return c.price + 0.2*c.noise },
		"a dummy for high prices":         func(c car) float64 { return math.Floor(c.price / 20) },
		"what spend was made from":        func(c car) float64 { return c.size },
		"all but log(population − price)": func(c car) float64 { return math.Log(1e6 * c.income) },
	} {
		if got := search.Explain(column(name, 4, formula)); got != "" {
			t.Errorf("%s: got %q", name, got)
		}
	}
}

func TestAPriceThatIsALogarithmNamesItsColumn(t *testing.T) {
	for name, c := range map[string]struct {
		formula func(car) float64
		want    string
	}{
		"natural and rounded": {formula: func(c car) float64 { return cents(math.Log(c.price)) }, want: "price"},
		"to base ten":         {formula: func(c car) float64 { return math.Log10(c.price) }, want: "price"},
		"deflated by market":  {formula: func(c car) float64 { return math.Log(c.price / c.income) }, want: "price"},
		"only close":          {formula: func(c car) float64 { return math.Log(c.price) + 0.01*c.noise }},
		"in levels":           {formula: func(c car) float64 { return c.price }},
	} {
		if got := table(column("p", 2, c.formula), size, price).Antilogarithm(); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}
