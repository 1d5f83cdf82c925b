package parallel_test

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/mergerlab/mergerlab/shared/parallel"
	"github.com/mergerlab/mergerlab/shared/progress"
)

func TestOnlyTheOuterLoopReportsProgress(t *testing.T) {
	var heard []string
	ctx := progress.WithListener(t.Context(), func(phase string, done, total int) {
		heard = append(heard, fmt.Sprintf("%s %d/%d", phase, done, total))
	})
	calls := make([]int, 3)
	err := parallel.For(ctx, "outer", 3, func(ctx context.Context, i int) error {
		calls[i]++
		return parallel.For(ctx, "inner", 2, func(context.Context, int) error { return nil })
	})
	if err != nil || !slices.Equal(calls, []int{1, 1, 1}) || !slices.Equal(heard, []string{"outer 1/3", "outer 2/3", "outer 3/3"}) {
		t.Errorf("calls %v, heard %v, error %v", calls, heard, err)
	}
}

func TestTheLowestErrorWins(t *testing.T) {
	for range 100 {
		err := parallel.For(t.Context(), "", 50, func(_ context.Context, i int) error {
			if i >= 7 {
				return fmt.Errorf("piece %d", i)
			}
			return nil
		})
		if err == nil || err.Error() != "piece 7" {
			t.Fatalf("got %v", err)
		}
	}
}

func TestAPanicReachesTheCaller(t *testing.T) {
	defer func() {
		if cause := fmt.Sprint(recover()); !strings.Contains(cause, "wrong shape") {
			t.Errorf("recovered %q", cause)
		}
	}()
	_ = parallel.For(t.Context(), "", 4, func(context.Context, int) error { panic("wrong shape") })
}

func TestCancellationStopsTheLoop(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	ran := make([]bool, 10000)
	err := parallel.For(ctx, "", len(ran), func(_ context.Context, i int) error {
		cancel()
		ran[i] = true
		return nil
	})
	if !errors.Is(err, context.Canceled) || ran[len(ran)-1] {
		t.Errorf("error %v, last piece ran: %v", err, ran[len(ran)-1])
	}
}

func TestForegroundPassesOnTheLowestRunningPiece(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
	var heard []string
	ctx := progress.WithListener(t.Context(), func(phase string, _, _ int) { heard = append(heard, phase) })
	reported := make(chan bool)
	err := parallel.Foreground(ctx, 2, func(ctx context.Context, i int) error {
		if i == 0 {
			<-reported
		}
		if progress.Report(ctx, "work", 1, 2); i == 1 {
			close(reported)
		}
		return nil
	})
	if err != nil || len(heard) != 1 || heard[0] != "1 of 2: work" {
		t.Errorf("heard %q, %v", heard, err)
	}
}
