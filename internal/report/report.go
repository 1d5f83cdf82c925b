// Package report writes the page that presents a finished call. What each method has to say of its result comes from
// that method's own report package, through package story.
package report

import (
	"strings"

	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/render"
	"github.com/mergerlab/mergerlab/internal/scenario"
	"github.com/mergerlab/mergerlab/internal/story"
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

// New returns the report of a call.
func New(r Run) (*pb.Report, error) { return build(r, false) }

// build returns the report, with the files that repeat the call if withInputs is set.
func build(r Run, withInputs bool) (report *pb.Report, err error) {
	s := tell(r)
	report = &pb.Report{Finding: sentence(s.Finding, render.Converged(r.Response))}
	for _, figure := range s.Charts {
		if c := drawable(figure.Chart); len(c.GetPoints()) > 0 {
			report.Charts = append(report.Charts, c)
		}
	}
	for _, f := range render.Files(r.Response) {
		if !f.Empty {
			report.Filenames = append(report.Filenames, f.Name)
		}
	}

	var steps *recipe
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

func tell(r Run) story.Story {
	if onlyValidates(r.Request) {
		return story.Story{Title: "A check of the request", Finding: "the request is valid, and nothing was solved"}
	}
	if s, registered := story.Tell(r.Request, r.Response); registered {
		return s
	}
	return story.Story{Title: r.Method, Finding: "the results are in the tables"}
}

func onlyValidates(request proto.Message) bool {
	if request == nil {
		return false
	}
	m := request.ProtoReflect()
	field := m.Descriptor().Fields().ByName("validate_only")
	return field != nil && m.Get(field).Bool()
}

// sentence gives a finding its capital and its full stop. If the result did not converge, the sentence says so first.
func sentence(finding string, converged bool) string {
	if !converged {
		finding = "the result did not converge, in whole or in part, so do not rely on it: " + finding
	}
	return text.Printable(strings.ToUpper(finding[:1]) + finding[1:] + ".")
}
