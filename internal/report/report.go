// Package report puts a model's result into a sentence and some charts, and writes the page that holds them.
package report

import (
	"strings"

	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/render"
	"github.com/mergerlab/mergerlab/internal/scenario"
	told "github.com/mergerlab/mergerlab/internal/story"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/reports/v1"
)

// Run is a finished call.
type Run struct {
	// Method is a name such as platform.SimulateMerger, and Version that of the program which answered.
	Method, Version string
	// Request is nil if it was not kept.
	Request, Response proto.Message
	// Sources holds the files that parts of the request were read from, if they are known.
	Sources map[string]scenario.Source
}

// story is what one method has to say of its result.
type story struct {
	title string
	// finding is a sentence without its capital and its stop.
	finding     string
	assumptions []string
	charts      []*pb.Chart
}

// tellers each know one model's responses, and return nil for any other. A request may be nil.
var tellers []func(request, response proto.Message) *story

func tell(r Run) *story {
	if r.Request != nil {
		m := r.Request.ProtoReflect()
		if only := m.Descriptor().Fields().ByName("validate_only"); only != nil && m.Get(only).Bool() {
			return &story{title: "A check of the request", finding: "the request is valid, and nothing was solved"}
		}
	}
	if s, registered := told.Tell(r.Request, r.Response); registered {
		whole := &story{title: s.Title, finding: s.Finding, assumptions: s.Assumptions}
		for _, f := range s.Charts {
			whole.charts = append(whole.charts, f.Chart)
		}
		return whole
	}
	for _, teller := range tellers {
		if s := teller(r.Request, r.Response); s != nil {
			return s
		}
	}
	return &story{title: r.Method, finding: "the results are in the tables"}
}

// New returns the report of a call.
func New(r Run) (*pb.Report, error) { return build(r, false) }

func build(r Run, withInputs bool) (*pb.Report, error) {
	s := tell(r)
	if !render.Converged(r.Response) {
		s.finding = "the result did not converge, in whole or in part, so do not rely on it: " + s.finding
	}
	report := &pb.Report{Finding: text.Printable(strings.ToUpper(s.finding[:1]) + s.finding[1:] + ".")}
	for _, c := range s.charts {
		if c = drawable(c); len(c.GetPoints()) > 0 {
			report.Charts = append(report.Charts, c)
		}
	}
	for _, f := range render.Files(r.Response) {
		if !f.Empty {
			report.Filenames = append(report.Filenames, f.Name)
		}
	}
	var (
		steps *recipe
		err   error
	)
	if r.Request != nil {
		if steps, err = newRecipe(r); err != nil {
			return nil, err
		}
		if withInputs {
			report.Inputs = steps.files()
		}
	}
	report.Html, err = writePage(r, s, report, steps)
	return report, err
}
