package jobs

import (
	"context"
	"fmt"
	"strings"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/jobs/store"
	"github.com/mergerlab/mergerlab/shared/parallel"
)

// maxChildren bounds the children of one step. Each child costs a few transactions.
const maxChildren = 64

// step is one of a job's loops, cut into children. Each child has a run of consecutive pieces.
type step struct {
	parallel.Work
	name string
}

// numbered names the loops of one run of a method, in their order. The loops of another build have other names.
func numbered(spread func(context.Context, step) error) parallel.Spreader {
	count := 0
	return func(ctx context.Context, w parallel.Work) error {
		count++
		name := fmt.Sprintf("%s: %d %s", build(), count, w.Phase)
		return spread(ctx, step{Work: w, name: name})
	}
}

// isOwnStep reports whether a step was named by this build.
func isOwnStep(name string) bool { return strings.HasPrefix(name, build()+": ") }

func (s step) children() int { return min(s.Pieces, maxChildren) }

// first returns a child's first piece.
func (s step) first(child int) int { return child * s.Pieces / s.children() }

// finishedPieces counts the pieces of the children that are finished.
func (s step) finishedPieces(stage store.Stage) int {
	pieces := 0
	for child := range stage.Finished {
		pieces += s.first(child+1) - s.first(child)
	}
	return pieces
}

// run returns a child's result as it is stored.
func (s step) run(ctx context.Context, child int) ([]byte, error) {
	result, err := s.Run(ctx, s.first(child), s.first(child+1))
	if err != nil {
		return nil, err
	}
	encoded, err := encode(result)
	if err != nil {
		return nil, err
	}
	if len(encoded) > store.MaxBytes {
		return nil, fault.TooLarge("the result of a child job", len(encoded), store.MaxBytes, "bytes", "ask for less at a time")
	}
	return encoded, nil
}
