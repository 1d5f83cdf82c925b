package term

import (
	"strings"
	"testing"
)

func TestTermsAreReadEvaluatedAndNamed(t *testing.T) {
	covariates, v := []string{"size", "land price"}, NewValues()
	copy(v.Covariates(), []float64{2, 10})
	v.SetOutcome(0, 3, 5, 0.5, 0.25)
	for written, want := range map[string]struct {
		name  string
		value float64
	}{
		"land price * stores^2*size": {"stores^2*size*land price", 180},
		"rivals*stores*rivals":       {"stores*rivals^2", 75},
		"entry*opened":               {"entry*opened", 3},
		"closed":                     {"closed", 0},
		"shock":                      {"shock", -0.75},
	} {
		got, err := Parse(written, Cost, covariates)
		if err != nil || got.Name(covariates) != want.name || got.At(v) != want.value {
			t.Errorf("%s: %s is %g; %v", written, got.Name(covariates), got.At(v), err)
		}
	}
	if one, err := Parse("constant", Revenue, nil); err != nil || one != (Term{}) || one.At(v) != 1 || one.Name(nil) != "constant" {
		t.Error(one, err)
	}
	for _, written := range []string{"", "size^0", "size^1.5", "size^3*stores^2", "shock*size", "own_stores"} {
		if _, err := Parse(written, Cost, covariates); err == nil {
			t.Errorf("%q was accepted", written)
		}
	}
}

func TestACovariateMayBeAnExpression(t *testing.T) {
	covariates := []string{"log(size)", "size", "size * rent", "2019"}
	for written, want := range map[string]string{
		"log(size)^2 * stores":      "stores*log(size)^2",
		"size * rent":               "size * rent",
		"stores * size * rent":      "stores*(size * rent)",
		"(size * rent)^2":           "(size * rent)^2",
		"(stores * `log(size)`)**2": "stores^2*log(size)^2",
		"2019*stores^2":             "stores^2*2019",
	} {
		got, err := Parse(written, Cost, covariates)
		if err != nil || got.Name(covariates) != want {
			t.Errorf("%s is named %s; %v", written, got.Name(covariates), err)
		}
	}
	_, err := Parse("stores * sqrt(size)", Cost, covariates)
	if err == nil || !strings.Contains(err.Error(), "at character 10, there is more than a product") {
		t.Error(err)
	}
}

func TestASieveTakesNoPowerOfADummy(t *testing.T) {
	var names string
	for _, product := range Products([]Variable{OwnStores, Covariate(0)}, 3, func(v Variable) bool { return v != OwnStores }) {
		names += " " + product.Name([]string{"south"})
	}
	if names != " own_stores^2 own_stores*south own_stores^3 own_stores^2*south" {
		t.Error(names)
	}
}

// FuzzParse holds that a term's name is read as the same term.
func FuzzParse(f *testing.F) {
	f.Add("land price * stores^2*size")
	f.Fuzz(func(t *testing.T, written string) {
		covariates := []string{"size", "land price"}
		if got, err := Parse(written, Cost, covariates); err == nil {
			if again, err := Parse(got.Name(covariates), Cost, covariates); err != nil || again != got {
				t.Errorf("%q is named %q: %v", written, got.Name(covariates), err)
			}
		}
	})
}
