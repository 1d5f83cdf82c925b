package jobs

import (
	"crypto/rand"
	"fmt"
	"runtime"
	"sync"

	"github.com/mergerlab/mergerlab/internal/version"
)

// build is what must agree for two processes to compute the same bytes, and to read each other's. It is the
// commit if the program was built from exactly one, and otherwise the program's digest.
var build = sync.OnceValue(func() string {
	if version.Setting("vcs.modified") == "false" {
		return fmt.Sprintf("%.12s %s %s%s", version.Setting("vcs.revision"), runtime.Version(), runtime.GOARCH, version.Setting("GOAMD64"))
	}
	digest, err := version.Digest()
	if err != nil {
		return rand.Text()
	}
	return digest
})
