package jobs

import (
	"context"
	"time"
)

// pause waits for some time, and reports whether the context outlasted the wait.
func pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}

// longer returns the next wait of a loop that polls, which is a quarter longer than the last, up to a bound.
func longer(wait, longest time.Duration) time.Duration { return min(wait*5/4, longest) }
