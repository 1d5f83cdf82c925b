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
	if value != "text" && value != "json" {
		return errors.New("it must be text or json")
	}
	*f = format(value)
	return nil
}

func (f *format) addFlag(set *pflag.FlagSet) {
	*f = "text"
	set.Var(f, "format", "print a summary as text, or everything as json")
}

// print writes a message as JSON, or else the text that summarise gives.
func (f *format) print(stdout io.Writer, message proto.Message, summarise func() string) error {
	if *f != "json" {
		_, err := io.WriteString(stdout, summarise())
		return err
	}
	encoded, err := render.JSON(message, "  ")
	if err != nil {
		return err
	}
	_, err = stdout.Write(encoded)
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

// write saves and prints a response. A failure to save does not keep the response from being printed.
func (o *output) write(response proto.Message, report reporter, stdout io.Writer) error {
	// The files go first: a reader that closes the pipe early ends the program.
	var tablesErr, reportErr error
	if o.dir != "" {
		tablesErr = render.Save(o.dir, response)
	}
	if o.report != "" {
		reportErr = report.save(o.report)
	}
	printErr := o.print(stdout, response, func() string { return render.Text(response) })
	if err := errors.Join(tablesErr, reportErr, printErr); err != nil {
		return failure(err)
	}
	if !render.Converged(response) {
		return &exitError{status: exitNotConverged, lines: []string{"the result did not converge; see its warnings"}}
	}
	return nil
}
