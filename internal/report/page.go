package report

import (
	"cmp"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"strings"

	"github.com/mergerlab/mergerlab/internal/chart"
	"github.com/mergerlab/mergerlab/internal/render"
	"github.com/mergerlab/mergerlab/internal/text"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/reports/v1"
)

//go:embed page.html
var layout string

var page = template.Must(template.New("").Funcs(template.FuncMap{"words": render.Words, "printable": text.Printable}).Parse(layout))

// picture is a chart as an image of its own, in which nothing can act on the page.
type picture struct {
	Title, Description string
	Source             template.URL
}

func writePage(r Run, s *story, report *pb.Report, steps *recipe) (string, error) {
	content := struct {
		Title, Finding, Method, Version string
		Converged                       bool
		Assumptions, Convergence        []string
		Warnings                        []*commonv1.Warning
		Pictures                        []picture
		Sheets                          []render.Sheet
		Recipe                          *recipe
	}{
		Title: s.title, Finding: report.GetFinding(), Method: r.Method, Version: cmp.Or(r.Version, "not recorded"), Converged: render.Converged(r.Response),
		Assumptions: s.assumptions, Convergence: convergence(r), Sheets: render.Sheets(r.Response), Recipe: steps,
	}
	if warned, has := r.Response.(interface{ GetWarnings() []*commonv1.Warning }); has {
		content.Warnings = warned.GetWarnings()
	}
	for _, c := range report.GetCharts() {
		svg, err := chart.SVG(c)
		if err != nil {
			return "", err
		}
		content.Pictures = append(content.Pictures, picture{
			c.GetTitle(), c.GetValueLabel() + " by " + joined(c.GetXLabel(), c.GetYLabel()), template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(svg)),
		})
	}
	var out strings.Builder
	err := page.Execute(&out, content)
	return out.String(), err
}

func convergence(r Run) (sentences []string) {
	for _, c := range render.Convergences(r.Response) {
		sentence := fmt.Sprintf("In the table %s, %d of %s converged", render.Words(c.Table), c.Converged, count(c.Rows, "row"))
		if c.Table == "" {
			sentence = map[bool]string{true: "The result converged", false: "The result did not converge"}[c.Converged > 0]
		}
		if c.Residual != nil {
			sentence += ", with a residual of at most " + render.Number(*c.Residual)
		} else if c.Table != "" && c.Converged == c.Rows {
			continue
		}
		sentences = append(sentences, sentence+".")
	}
	m := r.Response.ProtoReflect()
	if undecided := m.Descriptor().Fields().ByName("undecided_checks"); undecided != nil {
		sentences = append(sentences, fmt.Sprintf("The time ran out on %s.", count(m.Get(undecided).Int(), "feasibility check")))
	}
	if sentences == nil {
		return []string{"This result has no measure of convergence."}
	}
	return sentences
}
