package radio

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func randomAlternatives(random *rand.Rand, spread float64) []alternative {
	alternatives, size := make([]alternative, 1+random.IntN(5)), math.Exp(4*random.Float64()-1)
	for k := range alternatives {
		alternatives[k] = alternative{count: float64(1 + random.IntN(4)), gain: size * random.NormFloat64(), scale: 0.5 * math.Pow(spread, random.Float64())}
	}
	return alternatives
}

func TestTheIntegralMatchesTheClosedFormWhenScalesAreEqual(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for range 2000 {
		closed := randomAlternatives(random, 1)
		integrated := slices.Clone(closed)
		near(t, "the value", unevenOptionValue(integrated), optionValue(closed), 1e-11)
		for k := range closed {
			near(t, "a probability", integrated[k].probability, closed[k].probability, 1e-11)
		}
	}
}

func TestUnevenScalesMatchAFineGridAndFiniteDifferences(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for range 40 {
		alternatives := randomAlternatives(random, 30)
		value, stay, want := optionValue(alternatives), 1.0, 0.0
		// Simpson's rule on the chance that the best move pays more than t.
		const steps, width = 40_000, 0.0125
		for n := range steps + 1 {
			sum := 0.0
			for _, a := range alternatives {
				sum += a.count * math.Exp((a.gain-float64(n)*width)/a.scale)
			}
			weight := float64(2 + 2*(n%2))
			if n == 0 {
				weight, stay = 1, 1/(1+sum)
			}
			want += weight * width / 3 / (1 + 1/sum)
		}
		near(t, "the value", value, want, 1e-8)
		for k, a := range alternatives {
			up, down := slices.Clone(alternatives), slices.Clone(alternatives)
			up[k].gain, down[k].gain = a.gain+1e-4, a.gain-1e-4
			near(t, "a probability", a.probability, (optionValue(up)-optionValue(down))/2e-4, 1e-7)
			stay += a.probability
		}
		near(t, "all the probabilities", stay, 1, 1e-10)
	}
}

func TestAHugeGainDoesNotOverflow(t *testing.T) {
	for _, scale := range []float64{1e-3, 2e-3} {
		alternatives := []alternative{{count: 1, gain: 1e3, scale: 1e-3}, {count: 2, gain: -1e3, scale: scale}}
		near(t, "the value", optionValue(alternatives), 1e3, 1e-9)
		near(t, "the probability", alternatives[0].probability, 1, 1e-9)
	}
}

func BenchmarkOptionValue(b *testing.B) {
	for name, scale := range map[string]float64{"one scale": 1, "uneven scales": 1.5} {
		b.Run(name, func(b *testing.B) {
			alternatives := []alternative{{count: 1, gain: -2, scale: 1}, {count: 2, gain: 0.5, scale: scale}, {count: 3, gain: -4, scale: 1}}
			for b.Loop() {
				optionValue(alternatives)
			}
		})
	}
}
