package inference_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/mergerlab/mergerlab/internal/numtest"
	"github.com/mergerlab/mergerlab/services/retail/inference"
)

// bootstrap runs replications of one parameter on ten markets.
func bootstrap(
	t *testing.T, p inference.Parameter, replications int, estimate func(replication int, markets []int) (inference.Parameter, error),
) (inference.Parameter, inference.Caveats, error) {
	t.Helper()
	type draw = inference.Replication[int]
	replicate := func(_ context.Context, replication int, markets []int) (draw, error) {
		again, err := estimate(replication, markets)
		return draw{Lists: [][]inference.Parameter{{again}}}, err
	}
	var caveats inference.Caveats
	lists := [][]inference.Parameter{{p}}
	_, err := inference.Run(t.Context(), inference.Bootstrap{Replications: replications, Seed: 1}, 10, lists, &caveats, replicate)
	return lists[0][0], caveats, err
}

// A draw from 0 to 9 has the variance (10² − 1)/12, and the mean of ten draws has a tenth of that.
func TestTheErrorOfAMeanIsThatOfDrawsWithReplacement(t *testing.T) {
	const replications = 2000
	p, _, err := bootstrap(t, inference.New("mean", "", 4.5), replications, func(_ int, markets []int) (inference.Parameter, error) {
		sum := 0
		for _, m := range markets {
			sum += m
		}
		return inference.New("mean", "", float64(sum)/10), nil
	})
	if err != nil {
		t.Fatal(err)
	}
	want := math.Sqrt(99.0 / 12 / 10)
	numtest.Near(t, "the standard error", p.StandardError, want, 3*want/math.Sqrt(2*replications))
	numtest.Near(t, "its freedom", float64(p.Freedom), 9, 0)
}

func TestAParameterNeedsThreeQuartersOfTheReplications(t *testing.T) {
	failingFrom := func(first int) func(int, []int) (inference.Parameter, error) {
		return func(replication int, _ []int) (inference.Parameter, error) {
			if replication >= first {
				return inference.Parameter{}, inference.Flawed("panel", "draw %d is too small", replication)
			}
			return inference.New("x", "", float64(replication)), nil
		}
	}

	// The values 0, 1 and 2 have a standard deviation of 1.
	p, caveats, err := bootstrap(t, inference.New("x", "", 1), 4, failingFrom(3))
	numtest.Near(t, "the standard error", p.StandardError, 1, 1e-12)
	want := inference.Caveats{{Code: inference.ReplicationFailed, Subject: "1 of 4 (in the first, draw 3 is too small)"}}
	if err != nil || !slices.Equal(caveats, want) {
		t.Error(caveats, err)
	}

	p, _, err = bootstrap(t, inference.New("x", "", 1), 4, failingFrom(2))
	if err != nil || !math.IsNaN(p.StandardError) || p.Reason == "" {
		t.Errorf("%+v: %v", p, err)
	}
}

// The lower ends are 0, 1 and 2, and the upper ends are 0, 10 and 20.
func TestEachEndOfASetHasItsOwnError(t *testing.T) {
	set := inference.New("x", "", 0).As(inference.SetIdentified, "")
	p, _, err := bootstrap(t, set, 3, func(replication int, _ []int) (inference.Parameter, error) {
		if replication == 0 {
			return inference.New("x", "", 0), nil
		}
		again := set
		again.SetLower = float64(replication)
		again.SetUpper = 10 * float64(replication)
		return again, nil
	})
	if err != nil {
		t.Fatal(err)
	}
	numtest.Near(t, "the lower end's error", p.SetLowerError, 1, 1e-12)
	numtest.Near(t, "the upper end's error", p.SetUpperError, 10, 1e-12)
}

func TestAnErrorThatIsNoFlawStopsTheBootstrap(t *testing.T) {
	broken := errors.New("broken")
	_, _, err := bootstrap(t, inference.New("x", "", 0), 3, func(int, []int) (inference.Parameter, error) {
		return inference.Parameter{}, broken
	})
	if !errors.Is(err, broken) {
		t.Error(err)
	}
}
