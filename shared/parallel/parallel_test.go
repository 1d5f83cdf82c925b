package parallel_test

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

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

func TestNestedLoopsRunNoMorePiecesThanThreads(t *testing.T) {
	parallel.SetThreads(3)
	defer parallel.SetThreads(0)
	var running, most atomic.Int64
	err := parallel.For(t.Context(), "", 4, func(ctx context.Context, _ int) error {
		return parallel.For(ctx, "", 6, func(context.Context, int) error {
			if now := running.Add(1); now > most.Load() {
				most.Store(now)
			}
			time.Sleep(5 * time.Millisecond)
			running.Add(-1)
			return nil
		})
	})
	// A loop's caller that has lent its core may take it back before the borrower is done.
	if err != nil || most.Load() < 3 || most.Load() > 4 {
		t.Error(err, most.Load())
	}
}

func TestOnlyTheOutermostLoopWithSeveralPiecesIsSpread(t *testing.T) {
	var spread []string
	ctx := parallel.WithSpreader(t.Context(), func(ctx context.Context, w parallel.Work) error {
		spread = append(spread, w.Phase)
		for _, part := range [][2]int{{0, 1}, {1, w.Pieces}} {
			result, err := w.Run(ctx, part[0], part[1])
			if err = errors.Join(err, w.Accept(func(into any) error { *into.(*[][]int) = result.([][]int); return nil })); err != nil {
				return err
			}
		}
		return nil
	})
	got, err := parallel.MapInTurn(ctx, "one", 1, func(ctx context.Context, _ int) ([][]int, error) {
		return parallel.Map(ctx, "outer", 3, func(ctx context.Context, i int) ([]int, error) {
			return parallel.Map(ctx, "inner", 2, func(_ context.Context, k int) (int, error) { return 10*i + k, nil })
		})
	})
	if fmt.Sprint(got, spread, err) != "[[[0 1] [10 11] [20 21]]] [outer] <nil>" {
		t.Error(got, spread, err)
	}
}
