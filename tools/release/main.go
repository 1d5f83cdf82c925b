// Command release builds mergerlab for each system, and packs it with its manual into a folder of archives.
package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"fmt"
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
	dir := os.Args[1]
	if err := os.MkdirAll(dir, 0o777); err != nil {
		log.Fatal(err)
	}
	var sums []byte
	for _, target := range targets {
		name, archive, err := pack(target)
		if err != nil {
			log.Fatal(target, ": ", err)
		}
		path := filepath.Join(dir, name)
		if err := os.WriteFile(path, archive, 0o666); err != nil {
			log.Fatal(target, ": ", err)
		}
		sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(archive), name)
		fmt.Println(path)
	}
	if err := os.WriteFile(filepath.Join(dir, "SHA256SUMS"), sums, 0o666); err != nil {
		log.Fatal(err)
	}
}

// pack returns the name and the bytes of a target's archive, which holds one folder.
func pack(target string) (name string, archive []byte, err error) {
	root, err := os.MkdirTemp("", "release")
	if err != nil {
		return "", nil, err
	}
	defer os.RemoveAll(root)
	folder := "mergerlab-" + target
	if err := fill(filepath.Join(root, folder), target); err != nil {
		return "", nil, err
	}
	if strings.HasPrefix(target, "windows") {
		archive, err = asZip(root)
		return folder + ".zip", archive, err
	}
	archive, err = asTarGzip(root)
	return folder + ".tar.gz", archive, err
}

func asZip(root string) ([]byte, error) {
	var archive bytes.Buffer
	files := zip.NewWriter(&archive)
	if err := files.AddFS(os.DirFS(root)); err != nil {
		return nil, err
	}
	if err := files.Close(); err != nil {
		return nil, err
	}
	return archive.Bytes(), nil
}

func asTarGzip(root string) ([]byte, error) {
	var archive bytes.Buffer
	compressed := gzip.NewWriter(&archive)
	files := tar.NewWriter(compressed)
	if err := files.AddFS(os.DirFS(root)); err != nil {
		return nil, err
	}
	if err := files.Close(); err != nil {
		return nil, err
	}
	if err := compressed.Close(); err != nil {
		return nil, err
	}
	return archive.Bytes(), nil
}

// fill puts the README, the manual and a target's program into a new folder.
func fill(dir, target string) error {
	readme, err := os.ReadFile("README.md")
	if err != nil {
		return err
	}
	if err := os.CopyFS(filepath.Join(dir, "docs"), os.DirFS("docs")); err != nil {
		return err
	}
	if err := os.WriteFile(filepath.Join(dir, "README.md"), readme, 0o666); err != nil {
		return err
	}
	system, processor, _ := strings.Cut(target, "-")
	build := exec.Command("go", "build", "-trimpath", "-ldflags=-s -w", "-o", dir, "./cmd/mergerlab")
	build.Env = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+processor)
	build.Stderr = os.Stderr
	return build.Run()
}
