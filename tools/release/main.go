// Command release builds mergerlab for each system, and packs it with its manual into a folder of archives.
package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

var targets = []string{"linux-amd64", "linux-arm64", "darwin-amd64", "darwin-arm64", "windows-amd64"}

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage, from the repository's root: release DIR")
	}
	var sums []byte
	for _, target := range targets {
		name, archive, err := pack(target)
		if err == nil {
			err = errors.Join(os.MkdirAll(os.Args[1], 0o777), os.WriteFile(filepath.Join(os.Args[1], name), archive, 0o666))
		}
		if err != nil {
			log.Fatal(target, ": ", err)
		}
		sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(archive), name)
		fmt.Println(filepath.Join(os.Args[1], name))
	}
	if err := os.WriteFile(filepath.Join(os.Args[1], "SHA256SUMS"), sums, 0o666); err != nil {
		log.Fatal(err)
	}
}

// pack returns an archive's name and bytes.
func pack(target string) (string, []byte, error) {
	root, err := os.MkdirTemp("", "release")
	if err != nil {
		return "", nil, err
	}
	defer os.RemoveAll(root)
	name, archive := "mergerlab-"+target, new(bytes.Buffer)
	if err := fill(filepath.Join(root, name), target); err != nil {
		return "", nil, err
	}
	if strings.HasPrefix(target, "windows") {
		files := zip.NewWriter(archive)
		err = errors.Join(files.AddFS(os.DirFS(root)), files.Close())
		return name + ".zip", archive.Bytes(), err
	}
	compressed := gzip.NewWriter(archive)
	files := tar.NewWriter(compressed)
	err = errors.Join(files.AddFS(os.DirFS(root)), files.Close(), compressed.Close())
	return name + ".tar.gz", archive.Bytes(), err
}

func fill(dir, target string) error {
	readme, err := fs.ReadFile(os.DirFS("."), "README.md")
	if err = errors.Join(err, os.CopyFS(filepath.Join(dir, "docs"), os.DirFS("docs"))); err != nil {
		return err
	}
	system, processor, _ := strings.Cut(target, "-")
	build := exec.Command("go", "build", "-trimpath", "-ldflags=-s -w", "-o", dir, "./cmd/mergerlab")
	build.Env, build.Stderr = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+processor), os.Stderr
	return errors.Join(build.Run(), os.WriteFile(filepath.Join(dir, "README.md"), readme, 0o666))
}
