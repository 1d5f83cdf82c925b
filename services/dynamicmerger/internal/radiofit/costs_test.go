package radiofit_test

import (
	"slices"
	"testing"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiofit"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio/estimate"
)

func TestOnlyAnotherMaximumNearlyAsHighIsARival(t *testing.T) {
	gaps := radiofit.RivalMaxima([]estimate.Search{
		{LogLikelihood: -102, Converged: true},     // This is the only rival.
		{LogLikelihood: -100, Converged: true},     // This is the highest.
		{LogLikelihood: -100.001, Converged: true}, // This is the highest again.
		{LogLikelihood: -101, Converged: false},    // This is no maximum.
		{LogLikelihood: -120, Converged: true},     // This is far lower.
	})
	if !slices.Equal(gaps, []float64{2}) {
		t.Errorf("got the gaps %v, want 2 alone", gaps)
	}
}

func TestAShockScaleWithinTwoStandardErrorsOfZeroIsWeak(t *testing.T) {
	for _, c := range []struct {
		name  string
		value float64
		want  bool
	}{
		{name: "acquisition_shock_scale", value: 1.9, want: true},
		{name: "acquisition_shock_scale", value: 2.1, want: false},
		{name: "acquisition_cost", value: 1.9, want: false},
	} {
		p := estimate.Parameter{Key: estimate.Key{Name: c.name}, Value: c.value, StandardError: 1}
		if got := radiofit.IsWeakScale(p); got != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}
