package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/mergerlab/mergerlab/internal/scenario"
)

func examplesCommand() *cobra.Command {
	var name string
	command := &cobra.Command{
		Use:     "examples [--copy NAME DIR]",
		Short:   "List the built-in examples, or copy one to edit",
		Example: "  mergerlab examples --copy magazines my-deal",
		RunE: func(command *cobra.Command, args []string) error {
			switch {
			case name == "" && len(args) == 0:
				return listExamples(command.OutOrStdout())
			case name != "" && len(args) == 1:
				return copyExample(name, args[0], command.OutOrStdout())
			}
			return badInput("write mergerlab examples, or mergerlab examples --copy NAME DIR")
		},
	}
	command.Flags().StringVar(&name, "copy", "", "copy the example `NAME` and its data into DIR")
	return command
}

func listExamples(stdout io.Writer) error {
	table := tabwriter.NewWriter(stdout, 0, 0, 2, ' ', 0)
	for _, e := range scenario.Examples() {
		fmt.Fprintf(table, "%s\t%s\n", e.Name, e.Summary)
	}
	if err := table.Flush(); err != nil {
		return failure(err)
	}
	return nil
}

// copyExample writes an example and its data into a folder. It writes nothing if that would change a file which is
// already there.
func copyExample(name, dir string, stdout io.Writer) error {
	e, err := scenario.FindExample(name)
	if err != nil {
		return badInput("%s", err)
	}
	s, err := e.Load()
	if err != nil {
		return failure(err)
	}
	target := filepath.Join(dir, name+".yaml")
	files := map[string][]byte{target: e.Source}
	for _, source := range s.Sources {
		files[filepath.Join(dir, source.Path)] = source.Data
	}

	for path, content := range files {
		if err := checkUnchanged(path, content); err != nil {
			return err
		}
	}
	for path, content := range files {
		folderErr := os.MkdirAll(filepath.Dir(path), 0o777)
		fileErr := os.WriteFile(path, content, 0o666)
		if err := errors.Join(folderErr, fileErr); err != nil {
			return failure(err)
		}
	}
	fmt.Fprintln(stdout, target)
	return nil
}

// checkUnchanged refuses a path at which there is a file with other content.
func checkUnchanged(path string, content []byte) error {
	old, err := os.ReadFile(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return badInput("%s", err)
	case !bytes.Equal(old, content):
		return badInput("%s is already there and differs; choose another folder", path)
	}
	return nil
}
