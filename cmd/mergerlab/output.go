package main

import (
	"errors"
	"io"
	"os"

	"github.com/spf13/pflag"
	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/render"
)

// format is how a command prints.
type format string

func (f *format) String() string { return string(*f) }
func (f *format) Type() string   { return "string" }

func (f *format) Set(value string) error {
	if *f = format(value); value != "text" && value != "json" {
		return errors.New("it must be text or json")
	}
	return nil
}

func (f *format) addFlag(set *pflag.FlagSet) {
	*f = "text"
	set.Var(f, "format", "print a summary as text, or everything as json")
}

// print writes a message as JSON, or else the text that summarise gives.
func (f *format) print(stdout io.Writer, message proto.Message, summarise func() string) (err error) {
	var printed []byte
	if *f == "json" {
		printed, err = render.JSON(message, "  ")
	} else {
		printed = []byte(summarise())
	}
	if err == nil {
		_, err = stdout.Write(printed)
	}
	return err
}

// output says where a model's response goes.
type output struct {
	format
	dir, report string
}

func (o *output) addFlags(set *pflag.FlagSet) {
	o.addFlag(set)
	set.StringVar(&o.dir, "out", "", "also write each result table as CSV, and any export, into `DIR`")
	set.StringVar(&o.report, "report", "", "also write a report with charts, as one HTML `FILE`")
}

// prepare makes the folders for results before any work is done.
func (o *output) prepare() error {
	if o.report != "" {
		if err := prepareReport(o.report); err != nil {
			return err
		}
	}
	if o.dir == "" {
		return nil
	}
	if err := os.MkdirAll(o.dir, 0o777); err != nil {
		return badInput("--out: %s", err)
	}
	return nil
}

func (o *output) write(response proto.Message, report reporter, stdout io.Writer) (err error) {
	// The files go first: a reader that closes the pipe early ends the program.
	if o.dir != "" {
		err = render.Save(o.dir, response)
	}
	if o.report != "" {
		err = errors.Join(err, report.save(o.report))
	}
	if err = errors.Join(err, o.print(stdout, response, func() string { return render.Text(response) })); err != nil {
		return failure(err)
	}
	if !render.Converged(response) {
		return &exitError{exitNotConverged, []string{"the result did not converge; see its warnings"}}
	}
	return nil
}
