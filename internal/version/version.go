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
	build, known := debug.ReadBuildInfo()
	if known && build.Main.Version != "" && build.Main.Version != "(devel)" {
		return build.Main.Version
	}
	if commit := Setting("vcs.revision"); commit != "" {
		if Setting("vcs.modified") == "true" {
			return commit + "+dirty"
		}
		return commit
	}
	digest, err := Digest()
	if err != nil {
		return "unknown"
	}
	return "sha256:" + digest
})

// Setting returns the value of a setting that the program was built with, such as vcs.revision, or "".
func Setting(key string) string {
	build, known := debug.ReadBuildInfo()
	if !known {
		return ""
	}
	for _, s := range build.Settings {
		if s.Key == key {
			return s.Value
		}
	}
	return ""
}

// Digest returns the start of the SHA-256 of the program's file, as the file was at the first call.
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
