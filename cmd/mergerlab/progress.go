package main

import (
	"context"
	"io"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/mergerlab/mergerlab/shared/progress"
)

// patience is how long a run may take before it gets a progress bar.
const patience = 500 * time.Millisecond

// showProgress draws a bar for each phase if stderr is a terminal. finish clears it.
func showProgress(ctx context.Context, stderr io.Writer) (_ context.Context, finish func()) {
	if file, isFile := stderr.(*os.File); !isFile || !term.IsTerminal(int(file.Fd())) {
		return ctx, func() {}
	}
	var (
		mu      sync.Mutex
		bar     *progressbar.ProgressBar
		current string
	)
	start := time.Now()
	finish = func() {
		if bar != nil {
			_ = bar.Clear()
		}
	}
	return progress.WithListener(ctx, func(phase string, done, total int) {
		mu.Lock()
		defer mu.Unlock()
		if time.Since(start) < patience {
			return
		}
		if bar == nil || phase != current || bar.IsFinished() {
			finish()
			current, bar = phase, progressbar.NewOptions(total, progressbar.OptionSetWriter(stderr),
				progressbar.OptionSetDescription(phase), progressbar.OptionShowCount(), progressbar.OptionClearOnFinish(),
				progressbar.OptionThrottle(100*time.Millisecond))
		}
		_ = bar.Set(done)
	}), finish
}
