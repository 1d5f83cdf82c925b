package main

import (
	"os"
	"path/filepath"

	reportsv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/reports/v1"
)

// reporter gives the report of a result.
type reporter func() (*reportsv1.Report, error)

// prepareReport finds a path that cannot be written before any work is done, and leaves a file there as it is.
func prepareReport(path string) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return badInput("--report: %s", err)
	}
	_, err := os.Lstat(path)
	existed := err == nil
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o666)
	if err != nil {
		return badInput("--report: %s", err)
	}
	if err := file.Close(); err != nil {
		return err
	}
	if existed {
		return nil
	}
	return os.Remove(path)
}

func (create reporter) save(path string) error {
	report, err := create()
	if err != nil {
		return err
	}
	return os.WriteFile(path, []byte(report.GetHtml()), 0o666)
}
