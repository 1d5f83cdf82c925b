package jobs

import (
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"runtime"
	"runtime/debug"
	"sync"
)

// build is what must agree for two processes to compute the same bytes, and to read each other's. It is the
// commit if the program was built from exactly one, and otherwise the program's digest.
var build = sync.OnceValue(func() string {
	settings := map[string]string{}
	if info, known := debug.ReadBuildInfo(); known {
		for _, s := range info.Settings {
			settings[s.Key] = s.Value
		}
	}
	if settings["vcs.modified"] == "false" {
		return fmt.Sprintf("%.12s %s %s%s", settings["vcs.revision"], runtime.Version(), runtime.GOARCH, settings["GOAMD64"])
	}
	digest, err := ownDigest()
	if err != nil {
		return rand.Text()
	}
	return fmt.Sprintf("%.8x", digest)
})

func ownDigest() ([]byte, error) {
	path, err := os.Executable()
	if err != nil {
		return nil, err
	}
	program, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer program.Close()
	digest := sha256.New()
	_, err = io.Copy(digest, program)
	return digest.Sum(nil), err
}
