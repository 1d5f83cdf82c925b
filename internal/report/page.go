package report

import (
	"cmp"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"strings"

	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/chart"
	"github.com/mergerlab/mergerlab/internal/render"
	"github.com/mergerlab/mergerlab/internal/story"
	"github.com/mergerlab/mergerlab/internal/text"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/reports/v1"
)

//go:embed page.html
var layout string

var (
	layoutFunctions = template.FuncMap{"words": render.Words, "printable": text.Printable}
	page            = template.Must(template.New("").Funcs(layoutFunctions).Parse(layout))
)

// content is what the layout shows.
type content struct {
	Title, Finding, Method, Version string
	Converged                       bool
	Assumptions, Convergence        []string
	Warnings                        []*commonv1.Warning
	Pictures                        []picture
	Sheets                          []render.Sheet
	Recipe                          *recipe
}

// picture is a chart as an image of its own, in which nothing can act on the page.
type picture struct {
	Title, Description string
	Source             template.URL
}

func writePage(r Run, s story.Story, report *pb.Report, steps *recipe) (string, error) {
	shown := content{
		Title:       s.Title,
		Finding:     report.GetFinding(),
		Method:      r.Method,
		Version:     cmp.Or(r.Version, "not recorded"),
		Converged:   render.Converged(r.Response),
		Assumptions: s.Assumptions,
		Convergence: convergence(r.Response),
		Sheets:      render.Sheets(r.Response),
		Recipe:      steps,
	}
	if warned, has := r.Response.(interface{ GetWarnings() []*commonv1.Warning }); has {
		shown.Warnings = warned.GetWarnings()
	}
	for _, c := range report.GetCharts() {
		svg, err := chart.SVG(c)
		if err != nil {
			return "", err
		}
		shown.Pictures = append(shown.Pictures, picture{
			Title:       c.GetTitle(),
			Description: c.GetValueLabel() + " by " + story.Joined(c.GetXLabel(), c.GetYLabel()),
			Source:      template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(svg)),
		})
	}
	var out strings.Builder
	err := page.Execute(&out, shown)
	return out.String(), err
}

// convergence says how far each part of a response converged.
func convergence(response proto.Message) (sentences []string) {
	for _, c := range render.Convergences(response) {
		var words string
		switch {
		case c.Table == "" && c.Converged > 0:
			words = "The result converged"
		case c.Table == "":
			words = "The result did not converge"
		case c.Residual == nil && c.Converged == c.Rows:
			continue // The table only repeats the flag of another.
		default:
			words = fmt.Sprintf("In the table %s, %d of %s converged", render.Words(c.Table), c.Converged, story.Count(c.Rows, "row"))
		}
		if c.Residual != nil {
			words += ", with a residual of at most " + render.Number(*c.Residual)
		}
		sentences = append(sentences, words+".")
	}

	m := response.ProtoReflect()
	if undecided := m.Descriptor().Fields().ByName("undecided_checks"); undecided != nil {
		sentences = append(sentences, fmt.Sprintf("The time ran out on %s.", story.Count(m.Get(undecided).Int(), "feasibility check")))
	}
	if sentences == nil {
		return []string{"This result has no measure of convergence."}
	}
	return sentences
}
