// Package version names this build.
package version

import (
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"sync"
)

// String returns the module's version, or else its commit, or else the digest of the program.
var String = sync.OnceValue(func() string {
	if build, known := debug.ReadBuildInfo(); known && build.Main.Version != "" && build.Main.Version != "(devel)" {
		return build.Main.Version
	}
	if commit := Setting("vcs.revision"); commit != "" {
		return commit + map[string]string{"true": "+dirty"}[Setting("vcs.modified")]
	}
	if digest, err := Digest(); err == nil {
		return "sha256:" + digest
	}
	return "unknown"
})

// Setting returns one that the program was built with, or "".
func Setting(key string) string {
	if build, known := debug.ReadBuildInfo(); known {
		for _, s := range build.Settings {
			if s.Key == key {
				return s.Value
			}
		}
	}
	return ""
}

// Digest returns the start of the SHA-256 of the program's file, as that was at the first call.
var Digest = sync.OnceValues(func() (string, error) {
	path, err := os.Executable()
	if err != nil {
		return "", err
	}
	program, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer program.Close()
	digest := sha256.New()
	_, err = io.Copy(digest, program)
	return fmt.Sprintf("%.8x", digest.Sum(nil)), err
})
