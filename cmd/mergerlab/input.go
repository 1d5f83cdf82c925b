package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/mergerlab/mergerlab/examples"
	"github.com/mergerlab/mergerlab/internal/limit"
	"github.com/mergerlab/mergerlab/internal/scenario"
	"github.com/mergerlab/mergerlab/internal/text"
)

// input is a scenario from a file, or else a built-in example, with the tables that it names.
type input struct {
	*scenario.Scenario
	// The scenario comes from the file at path, or else from the example with a name.
	path, example string
	// sets holds the overrides, each as path=value.
	sets []string
	// read lists the files on disk that went into the scenario.
	read []os.FileInfo
}

// name is what messages call the scenario.
func (in *input) name() string {
	if in.example != "" {
		return "example " + in.example
	}
	return in.path
}

func (in *input) addFlags(set *pflag.FlagSet) {
	set.StringVar(&in.example, "example", "", "take the built-in example `NAME` in place of a file")
	set.StringArrayVar(&in.sets, "set", nil, "override a field of the request, as `path=value`; may be repeated")
	addLimits(set, limit.Request, limit.Nesting)
}

func addLimits(set *pflag.FlagSet, limits ...*limit.Limit) {
	flags := new(flag.FlagSet)
	limit.AddFlags(flags, limits...)
	set.AddGoFlagSet(flags)
}

// load reads the scenario that the command's arguments and flags name, with its overrides and its tables.
func (in *input) load(args []string, stderr io.Writer) error {
	hasFile := len(args) == 1
	hasExample := in.example != ""
	if hasFile == hasExample {
		return badInput("give either a scenario file or --example NAME; mergerlab examples lists the names")
	}
	if hasFile {
		in.path = args[0]
	}
	data, err := in.readScenario()
	if err != nil {
		return badInput("%s", err)
	}
	in.Scenario, err = scenario.Parse(data)
	if err != nil {
		return badInput("%s: %s", in.name(), err)
	}

	// An override may name another file, so the tables are read last.
	for _, assignment := range in.sets {
		if err := in.Set(assignment); err != nil {
			return badInput("--set %s: %s", assignment, err)
		}
	}
	if err := in.Attach(in.readTable); err != nil {
		return badInput("%s: %s", in.name(), err)
	}
	for _, note := range in.Notes {
		fmt.Fprintln(stderr, "mergerlab:", text.Printable(in.name()+": "+note))
	}
	return nil
}

func (in *input) readScenario() ([]byte, error) {
	if in.example == "" {
		return in.readFile(in.path)
	}
	e, err := scenario.FindExample(in.example)
	return e.Source, err
}

// readTable reads a path relative to the scenario. A path that was typed on the command line is looked
// for in the current folder first.
func (in *input) readTable(path string, overridden bool) ([]byte, error) {
	if !overridden && !filepath.IsAbs(path) {
		return in.readBeside(path)
	}
	data, err := in.readFile(path)
	if errors.Is(err, fs.ErrNotExist) && !filepath.IsAbs(path) {
		if beside, err := in.readBeside(path); err == nil {
			return beside, nil
		}
	}
	return data, err
}

// readBeside reads a path relative to the scenario's folder.
func (in *input) readBeside(path string) ([]byte, error) {
	if in.example != "" {
		return fs.ReadFile(examples.Files, path)
	}
	data, err := in.readFile(filepath.Join(filepath.Dir(in.path), path))
	if errors.Is(err, fs.ErrNotExist) && strings.Contains(path, `\`) {
		// The scenario may have been written on Windows.
		return in.readBeside(strings.ReplaceAll(path, `\`, "/"))
	}
	return data, err
}

// readFile reads a file that fits in a request, and notes it as one of the input's files.
func (in *input) readFile(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if info, err := file.Stat(); err == nil {
		in.read = append(in.read, info)
	}
	most := limit.Request.Max()
	data, err := io.ReadAll(io.LimitReader(file, int64(most)+1))
	if len(data) > most {
		return nil, fmt.Errorf("%s is past the limit of %s; gzip it, or raise %s", path, limit.Request, limit.Request.Flag())
	}
	return data, err
}

// wasRead reports whether a path leads to one of the input's files.
func (in *input) wasRead(path string) bool {
	info, err := os.Stat(path)
	if err != nil {
		return false
	}
	return slices.ContainsFunc(in.read, func(read os.FileInfo) bool { return os.SameFile(read, info) })
}
