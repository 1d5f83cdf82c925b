package budget

import (
	"context"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/mergerlab/mergerlab/internal/fault"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
)

const mebibyte = 1 << 20

// open starts a solve with an empty request, which takes 8 MiB.
func open(t *testing.T, p *Pool) (context.Context, func()) {
	t.Helper()
	ctx, free, err := p.Open(t.Context(), 0)
	if err != nil {
		t.Fatal(err)
	}
	return ctx, free
}

func TestWorkAndResultEachKeepTheirLargestAndAddUp(t *testing.T) {
	ctx, _ := open(t, &Pool{limit: 100 * mebibyte})
	for k, step := range []struct {
		ask          func(context.Context, float64) error
		asked, total float64
	}{
		{Reserve, 10, 18}, {Reserve, 4, 18}, {ReserveResult, 20, 38}, {ReserveResult, 25, 43}, {Add, 1, 44}, {Add, 1, 45}, {Reserve, 11, 46},
	} {
		if err := step.ask(ctx, step.asked*mebibyte); err != nil || Estimated(ctx) != step.total*mebibyte {
			t.Errorf("step %d: got %g MiB and %v, want %g", k+1, Estimated(ctx)/mebibyte, err, step.total)
		}
	}
	if err := Add(t.Context(), 1000*mebibyte); err != nil || Estimated(ctx) != 46*mebibyte {
		t.Errorf("work outside the solve was counted: %v", err)
	}
}

func TestARefusedRequestLeavesTheEstimateAsItWas(t *testing.T) {
	pool := &Pool{limit: 100 * mebibyte}
	first, free := open(t, pool)
	second, _ := open(t, pool)
	if err := Reserve(first, 50*mebibyte); err != nil {
		t.Fatal(err)
	}
	if err := Add(second, 50*mebibyte); !fault.IsBusy(err) {
		t.Errorf("beside another solve: got %v, want a busy server", err)
	}
	if err := Add(second, 93*mebibyte); status.Code(err) != codes.ResourceExhausted || fault.IsBusy(err) {
		t.Errorf("past the limit: got %v, want a refusal for good", err)
	}
	free()
	if err := Add(second, 92*mebibyte); err != nil {
		t.Errorf("alone: %v", err)
	}
}

func TestABuiltResponseIsCountedByItsRowsAndTheirText(t *testing.T) {
	// Its text is 10 MB, which the route over REST holds several times.
	column := &commonv1.Column{Name: "name"}
	for range 10_000 {
		column.Texts = append(column.Texts, strings.Repeat("x", 1000))
	}
	ctx, _ := open(t, &Pool{limit: 40 * mebibyte})
	if err := ReserveResponse(ctx, &commonv1.Table{Columns: []*commonv1.Column{column}}); status.Code(err) != codes.ResourceExhausted {
		t.Errorf("a long response: got %v", err)
	}
	column.Texts = column.Texts[:100]
	if err := ReserveResponse(ctx, &commonv1.Table{Columns: []*commonv1.Column{column}}); err != nil {
		t.Errorf("a short response: %v", err)
	}
}
