//go:build linux

package e2e

import (
	"os"
	"os/exec"
	"testing"
)

func TestTheRExampleFindsTheReadersLoss(t *testing.T) {
	program := os.Getenv("MERGERLAB_TEST_RSCRIPT")
	if program == "" {
		t.Skip("MERGERLAB_TEST_RSCRIPT is not set; make test-r runs it")
	}
	r := exec.CommandContext(t.Context(), program, "clients/r/merger.R")
	r.Dir, r.Env = "..", append(os.Environ(), "no_proxy=127.0.0.1", "MERGERLAB_URL=http://"+backend{dir: t.TempDir()}.serve(t).address["http"])
	printed, err := r.CombinedOutput()
	requireContains(t, string(printed), "-0.1036", "NOT_A_MAXIMUM_BEFORE")
	check(t, err)
}
