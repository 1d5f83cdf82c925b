package progress_test

import (
	"context"
	"fmt"
	"slices"
	"testing"

	"github.com/mergerlab/mergerlab/shared/progress"
)

func Example() {
	ctx := progress.WithListener(context.Background(), func(phase string, done, total int) {
		fmt.Printf("%s: %d of %d\n", phase, done, total)
	})
	progress.Report(ctx, "markets", 3, 20)
	// Output: markets: 3 of 20
}

func TestOnlyTheInnermostListenerHearsAReport(t *testing.T) {
	var heard []string
	listener := func(name string) progress.Listener {
		return func(phase string, _, _ int) { heard = append(heard, name+" hears "+phase) }
	}
	outer := progress.WithListener(t.Context(), listener("outer"))
	inner := progress.WithListener(outer, listener("inner"))
	silenced := progress.WithListener(outer, nil)

	progress.Report(t.Context(), "a report without a listener", 0, 1)
	progress.Report(silenced, "a silenced report", 0, 1)
	progress.Report(inner, "draws", 0, 1)
	progress.Report(outer, "markets", 0, 1)

	want := []string{"inner hears draws", "outer hears markets"}
	if !slices.Equal(heard, want) {
		t.Errorf("got %q, want %q", heard, want)
	}
}
