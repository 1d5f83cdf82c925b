package jobs

import (
	"fmt"
	"math"
	"testing"
)

func TestAChildsResultComesBackExactly(t *testing.T) {
	type result struct {
		Numbers     []float64
		None, Empty []int
		Zero        *float64
		Text        string
	}
	want, got := result{[]float64{math.Copysign(0, -1), math.NaN(), math.Inf(-1), 0.1}, nil, []int{}, new(0.0), "\xff"}, result{}
	data, err := encode(want)
	if err == nil {
		err = decode(data, &got)
	}
	if err != nil || got.Zero == nil {
		t.Fatal(got, err)
	}
	if got.Zero = want.Zero; fmt.Sprintf("%#v", got) != fmt.Sprintf("%#v", want) {
		t.Errorf("got %#v", got)
	}
	type lossy struct{ hidden int }
	if _, err := encode([]*lossy{{hidden: 1}}); err == nil {
		t.Error("an unexported field is dropped silently")
	}
}
