package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/mergerlab/mergerlab/examples"
	"github.com/mergerlab/mergerlab/internal/scenario"
	"github.com/mergerlab/mergerlab/internal/text"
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

func exampleNames() []string {
	names, _ := fs.Glob(examples.Files, "*.yaml") // The pattern is valid.
	for k, name := range names {
		names[k] = strings.TrimSuffix(name, ".yaml")
	}
	slices.Sort(names)
	return names
}

func readExample(name string) ([]byte, error) {
	if names := exampleNames(); !slices.Contains(names, name) {
		return nil, fmt.Errorf("there is no example %s; %s", text.Quote(name), text.Suggest(name, names))
	}
	return fs.ReadFile(examples.Files, name+".yaml")
}

// listExamples prints each name with the comment on its scenario's first line.
func listExamples(stdout io.Writer) error {
	table := tabwriter.NewWriter(stdout, 0, 0, 2, ' ', 0)
	for _, name := range exampleNames() {
		data, err := readExample(name)
		if err != nil {
			return failure(err)
		}
		summary, _, _ := bytes.Cut(data, []byte("\n"))
		fmt.Fprintf(table, "%s\t%s\n", name, bytes.TrimPrefix(summary, []byte("# ")))
	}
	if err := table.Flush(); err != nil {
		return failure(err)
	}
	return nil
}

// copyExample writes nothing if that would change a file which is already there.
func copyExample(name, dir string, stdout io.Writer) error {
	data, err := readExample(name)
	if err != nil {
		return badInput("%s", err)
	}
	target := filepath.Join(dir, name+".yaml")
	files := map[string][]byte{target: data}
	s, err := scenario.Parse(data)
	if err == nil {
		err = s.Attach(func(path string, _ bool) ([]byte, error) {
			table, err := fs.ReadFile(examples.Files, path)
			files[filepath.Join(dir, path)] = table
			return table, err
		})
	}
	if err != nil {
		return failure(err)
	}
	for path, content := range files {
		switch old, err := os.ReadFile(path); {
		case errors.Is(err, fs.ErrNotExist):
		case err != nil:
			return badInput("%s", err)
		case !bytes.Equal(old, content):
			return badInput("%s is already there and differs; choose another folder", path)
		}
	}
	for path, content := range files {
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, content, 0o666)); err != nil {
			return failure(err)
		}
	}
	fmt.Fprintln(stdout, target)
	return nil
}
