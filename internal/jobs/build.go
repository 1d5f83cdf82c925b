package jobs

import (
	"crypto/rand"
	"fmt"
	"runtime"
	"sync"

	"github.com/mergerlab/mergerlab/internal/version"
)

// build is what must agree for two processes to compute the same bytes, and to read each other's results. It is the
// commit if the program was built from exactly one, and otherwise the program's digest.
var build = sync.OnceValue(func() string {
	if version.Setting("vcs.modified") == "false" {
		commit := version.Setting("vcs.revision")
		processor := runtime.GOARCH + version.Setting("GOAMD64")
		return fmt.Sprintf("%.12s %s %s", commit, runtime.Version(), processor)
	}
	digest, err := version.Digest()
	if err != nil {
		return rand.Text() // No other process will agree with this one.
	}
	return digest
})
