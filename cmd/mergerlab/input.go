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
	path, example string
	sets          []string
	// read lists the files on disk that went into it.
	read []os.FileInfo
}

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

// load takes the command's arguments.
func (in *input) load(args []string, stderr io.Writer) error {
	if (len(args) == 1) == (in.example != "") {
		return badInput("give either a scenario file or --example NAME; mergerlab examples lists the names")
	} else if len(args) == 1 {
		in.path = args[0]
	}
	var (
		data []byte
		err  error
	)
	if in.example != "" {
		var e scenario.Example
		e, err = scenario.FindExample(in.example)
		data = e.Source
	} else {
		data, err = in.readFile(in.path)
	}
	if err != nil {
		return badInput("%s", err)
	}
	if in.Scenario, err = scenario.Parse(data); err != nil {
		return badInput("%s: %s", in.name(), err)
	}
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

// readTable reads a path relative to the scenario. One that was typed on the command line is looked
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

func (in *input) readBeside(path string) ([]byte, error) {
	if in.example != "" {
		return fs.ReadFile(examples.Files, path)
	}
	data, err := in.readFile(filepath.Join(filepath.Dir(in.path), path))
	if slashed := strings.ReplaceAll(path, `\`, "/"); errors.Is(err, fs.ErrNotExist) && slashed != path { // It was written on Windows.
		return in.readBeside(slashed)
	}
	return data, err
}

func (in *input) readFile(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if info, err := file.Stat(); err == nil {
		in.read = append(in.read, info)
	}
	data, err := io.ReadAll(io.LimitReader(file, int64(limit.Request.Max())+1))
	if len(data) > limit.Request.Max() {
		err = fmt.Errorf("%s is past the limit of %s; gzip it, or raise %s", path, limit.Request, limit.Request.Flag())
	}
	return data, err
}

// wasRead reports whether a path leads to one of the input's files.
func (in *input) wasRead(path string) bool {
	info, err := os.Stat(path)
	return err == nil && slices.ContainsFunc(in.read, func(read os.FileInfo) bool { return os.SameFile(read, info) })
}
