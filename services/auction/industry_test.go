package auction_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/mergerlab/mergerlab/internal/calltest"
	"github.com/mergerlab/mergerlab/services/auction/valuation"
)

var update = flag.Bool("update", false, "write the example's synthetic tables again")

const majors, lastSurvey = "ABC|CBS|NBC|Fox", 2012

var networks = []string{"ABC", "CBS", "NBC", "Fox", "CW", "Independent"}

// trueCoefficients are by equation and term, in dollars. The retained share also rises by 0.02 a year from 2003.
var trueCoefficients = map[string]float64{
	"retained_share competition": 0.012, "retained_share joint_sales": 0.1, "retained_share affiliation=Fox": -0.08, "retained_share affiliation=CW|Independent": -0.15,
	"other_revenue constant": 5.5, "other_revenue affiliation=" + majors: 0.8, "other_revenue log(population)": 0.55, "other_revenue trend": 0.1,
	"fixed_cost constant": 5.8, "fixed_cost affiliation=" + majors: 0.6, "fixed_cost log(population)": 0.6, "sigma ": 690_000,
	"cash_flow_multiple constant": 2, "cash_flow_multiple wealth": 0.1, "cash_flow_multiple affiliation=" + majors: 0.2,
	"stick_multiple constant": 3.5, "stick_multiple log(population)": -0.3,
}

// industry is the synthetic tables of EstimateStationValues, by name.
type industry map[string]*strings.Builder

func (in industry) add(table string, cells ...any) {
	if in[table] == nil {
		in[table] = new(strings.Builder)
	}
	words := make([]string, len(cells))
	for k, cell := range cells {
		switch x, isNumber := cell.(float64); {
		case isNumber && math.IsNaN(x):
		case isNumber:
			words[k] = strconv.FormatFloat(math.Round(x), 'f', -1, 64)
		default:
			words[k] = fmt.Sprint(cell)
		}
	}
	fmt.Fprintln(in[table], strings.Join(words, ","))
}

func (in industry) sets(t testing.TB) []string {
	return []string{
		file(t, "stations", in["stations"].String()), file(t, "markets", in["markets"].String()),
		file(t, "cash_flow.moments", in["moments"].String()), file(t, "multiples.sales", in["sales"].String()),
	}
}

type tvStation struct {
	id, affiliation, primary                  string
	market, jointSales                        int
	population, cashFlow, otherRevenue, fixed float64
}

// tvMarkets begins with those of the example auction, and returns each market's rank and indices.
func (in industry) tvMarkets(t testing.TB, random *rand.Rand, count int) (names []string, stations []tvStation, ranks []int, indices []valuation.Component) {
	var people []float64
	for _, line := range strings.Split(exampleStations(t), "\n")[1:34] {
		cells := strings.Split(line, ",")
		population, _ := strconv.ParseFloat(cells[4], 64)
		if !slices.Contains(names, cells[1]) {
			names, people = append(names, cells[1]), append(people, 1.5*population)
		}
		stations = append(stations, tvStation{id: cells[0], market: len(names) - 1, population: population})
	}
	for m := len(names); m < count; m++ {
		names, people = append(names, fmt.Sprint("M", m+1)), append(people, math.Round(8e5*math.Exp(0.8*random.NormFloat64())))
		for range 4 + random.IntN(4) {
			stations = append(stations, tvStation{id: fmt.Sprint(len(stations) + 201), market: m, population: math.Round(people[m]*(0.5+0.5*random.Float64())/1000) * 1000})
		}
	}
	logs := make([][]float64, 4)
	in.add("markets", "market", "market_rank", "adults", "advertising", "income", "retail_spending")
	for m, name := range names {
		ranks = append(ranks, 1+len(slices.DeleteFunc(slices.Clone(people), func(x float64) bool { return x <= people[m] })))
		income := 40_000 * math.Exp(0.15*random.NormFloat64())
		row := []any{name, ranks[m]}
		for k, x := range []float64{people[m] / 2, 40 * people[m] * math.Exp(0.2*random.NormFloat64()), income, income / 3 * math.Exp(0.15*random.NormFloat64()) * math.Pow(people[m]/8e5, 0.05)} {
			row, logs[k] = append(row, x), append(logs[k], math.Log(math.Round(x)))
		}
		in.add("markets", row...)
	}
	indices, err := valuation.Components(logs, 2)
	if err != nil {
		t.Fatal(err)
	}
	for k := range stations {
		s := &stations[k]
		if s.affiliation, s.jointSales = networks[k%len(networks)], random.IntN(6)/5; k > 40 && k%25 == 0 && stations[k-1].market == s.market {
			s.affiliation, s.primary, s.population = stations[k-1].affiliation, stations[k-1].id, s.population/5
		}
	}
	return names, stations, ranks, indices
}

// television simulates the model of the paper's appendix A. The survey misses a part of the stations, and 7% of
// revenues are missing.
func television(t testing.TB, seed uint64, markets, years int, bands []int, unanswered float64) industry {
	random, in, b := rand.New(rand.NewPCG(seed, 0x2545f4914f6cdd1d)), industry{}, trueCoefficients
	names, stations, ranks, indices := in.tvMarkets(t, random, markets)
	in.add("stations", "station", "year", "trend", "market", "affiliation", "primary", "joint_sales", "population", "revenue")
	in.add("moments", "year", "affiliations", "first_rank", "last_rank", "category", "cash_flow_mean", "cash_flow_q1", "cash_flow_median", "cash_flow_q3", "other_revenue_mean", "fixed_cost_mean")
	in.add("sales", "station", "year", "price", "basis")
	for year := lastSurvey - years + 1; year <= lastSurvey; year++ {
		revenue := 0.0
		for k := range stations {
			s, trend := &stations[k], float64(year-2003)
			is := func(list string) float64 { return float64(strings.Count("|"+list+"|", "|"+s.affiliation+"|")) }
			reported, size := math.NaN(), math.Log(s.population)
			if s.primary != "" {
				revenue *= s.population / stations[k-1].population
			} else {
				if revenue = math.Round(math.Exp(2.4+0.9*size+0.7*is(majors)+0.1*indices[1].Scores[s.market]+0.3*random.NormFloat64())/1000) * 1000; random.Float64() > 0.07 {
					reported = revenue
				}
				if k+1 < len(stations) && stations[k+1].primary != "" {
					revenue *= s.population / (s.population + stations[k+1].population)
				}
			}
			share := 0.35 + 0.02*trend + b["retained_share competition"]*indices[0].Scores[s.market] + b["retained_share joint_sales"]*float64(s.jointSales) +
				b["retained_share affiliation=Fox"]*is("Fox") + b["retained_share affiliation=CW|Independent"]*is("CW|Independent")
			s.otherRevenue = math.Exp(b["other_revenue constant"] + b["other_revenue affiliation="+majors]*is(majors) + b["other_revenue log(population)"]*size + b["other_revenue trend"]*trend)
			s.fixed = math.Exp(b["fixed_cost constant"] + b["fixed_cost affiliation="+majors]*is(majors) + b["fixed_cost log(population)"]*size)
			expected := share*revenue + s.otherRevenue - s.fixed
			s.cashFlow = expected + b["sigma "]*random.NormFloat64()
			in.add("stations", s.id, year, trend, names[s.market], s.affiliation, s.primary, s.jointSales, s.population, reported)
			switch chance, noise := random.Float64(), 0.3*random.NormFloat64(); {
			case chance < 0.04 && expected > 1e6 && !math.IsNaN(reported):
				in.add("sales", s.id, year, expected*math.Exp(b["cash_flow_multiple constant"]+b["cash_flow_multiple wealth"]*indices[1].Scores[s.market]+b["cash_flow_multiple affiliation="+majors]*is(majors)+noise), "cash_flow")
			case chance > 0.98:
				in.add("sales", s.id, year, 6*s.population*math.Exp(b["stick_multiple constant"]+b["stick_multiple log(population)"]*size+noise), "stick")
			}
		}
		in.survey(year, slices.DeleteFunc(slices.Clone(stations), func(tvStation) bool { return random.Float64() < unanswered }), ranks, bands)
	}
	return in
}

// survey has tables like those of the paper's Table A22, for groups of ten or more.
func (in industry) survey(year int, stations []tvStation, ranks, bands []int) {
	for k, affiliations := range append([]string{"", majors}, networks...) {
		ranges := [][2]any{{"", ""}}
		for n, first, step := 0, 1, 1+3*min(k/2, 1); n < len(bands); n += step {
			last := bands[min(n+step, len(bands))-1]
			ranges, first = append(ranges, [2]any{first, last}), last+1
		}
		for _, r := range ranges {
			var flows, others, fixed []float64
			for _, s := range stations {
				if (affiliations == "" || slices.Contains(strings.Split(affiliations, "|"), s.affiliation)) && (r[0] == "" || r[0].(int) <= ranks[s.market] && ranks[s.market] <= r[1].(int)) {
					flows, others, fixed = append(flows, s.cashFlow), append(others, s.otherRevenue), append(fixed, s.fixed)
				}
			}
			if slices.Sort(flows); len(flows) < 10 {
				continue
			}
			quartile := func(p float64) float64 {
				low, part := math.Modf(p * float64(len(flows)-1))
				return (1-part)*flows[int(low)] + part*flows[int(low)+1]
			}
			category := []string{"all", "major", "major", "major", "major", "major", "minor", "independent"}[k]
			in.add("moments", year, affiliations, r[0], r[1], category, stat.Mean(flows, nil), quartile(0.25), quartile(0.5), quartile(0.75), stat.Mean(others, nil), stat.Mean(fixed, nil))
		}
	}
}

func smallIndustry(t testing.TB, seed uint64) industry {
	return television(t, seed, 80, 4, []int{10, 20, 30, 40, 50, 60, 70, 80}, 0)
}

// wholeIndustry has the paper's size.
func wholeIndustry(t testing.TB, seed uint64, unanswered float64) industry {
	return television(t, seed, 214, 10, []int{10, 20, 30, 40, 50, 60, 70, 80, 90, 100, 110, 120, 130, 140, 150, 165, 180, 195, 214}, unanswered)
}

func TestTheExamplesTablesAreWhatTheirModelGives(t *testing.T) {
	for name, table := range smallIndustry(t, 0) {
		if *update {
			if err := os.WriteFile("../../examples/data/tv-"+name+".csv", []byte(table.String()), 0o600); err != nil {
				t.Fatal(err)
			}
		} else if calltest.Example(t, "tv-"+name+".csv") != table.String() {
			t.Errorf("%s differs; run this test with -update", name)
		}
	}
}
