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

const (
	// patience is how long a run may take before it gets a progress bar.
	patience = 500 * time.Millisecond
	// redrawEvery is the shortest time between two drawings of a bar.
	redrawEvery = 100 * time.Millisecond
)

// showProgress draws a bar for each phase if stderr is a terminal. finish clears the last bar.
func showProgress(ctx context.Context, stderr io.Writer) (_ context.Context, finish func()) {
	file, isFile := stderr.(*os.File)
	if !isFile || !term.IsTerminal(int(file.Fd())) {
		return ctx, func() {}
	}
	d := &display{terminal: stderr, start: time.Now()}
	return progress.WithListener(ctx, d.update), d.clear
}

// display shows one bar at a time.
type display struct {
	terminal io.Writer
	start    time.Time

	mu    sync.Mutex
	bar   *progressbar.ProgressBar
	phase string
}

func (d *display) update(phase string, done, total int) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if time.Since(d.start) < patience {
		return
	}
	if d.bar == nil || phase != d.phase || d.bar.IsFinished() {
		d.clear()
		d.phase = phase
		d.bar = progressbar.NewOptions(total,
			progressbar.OptionSetWriter(d.terminal),
			progressbar.OptionSetDescription(phase),
			progressbar.OptionShowCount(),
			progressbar.OptionClearOnFinish(),
			progressbar.OptionThrottle(redrawEvery))
	}
	_ = d.bar.Set(done)
}

func (d *display) clear() {
	if d.bar != nil {
		_ = d.bar.Clear()
	}
}
