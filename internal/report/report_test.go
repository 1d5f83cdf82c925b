package report

import (
	"crypto/sha256"
	"fmt"
	"html"
	"io/fs"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/mergerlab/mergerlab/examples"
	"github.com/mergerlab/mergerlab/internal/calltest"
	"github.com/mergerlab/mergerlab/internal/render"
	"github.com/mergerlab/mergerlab/internal/scenario"
	"github.com/mergerlab/mergerlab/internal/server"
	"github.com/mergerlab/mergerlab/internal/story"
	platformv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/reports/v1"
	"github.com/mergerlab/mergerlab/services/platform"
)

func create(t *testing.T, request, response proto.Message) *pb.Report {
	t.Helper()
	r, err := New(Run{Method: scenario.MethodOf(proto.MessageName(request)), Version: "v1.2.3", Request: request, Response: response})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func merger(t *testing.T, example string, sets ...string) (*pb.Report, *platformv1.SimulateMergerResponse) {
	t.Helper()
	response := calltest.Call[*platformv1.SimulateMergerResponse](t, server.NewLocal(platform.Register), example, sets...)
	return create(t, calltest.Load(t, example, "", sets...).Request, response), response
}

func TestTheMagazineReportHasItsFindingWarningsChartsAndDigest(t *testing.T) {
	r, response := merger(t, "magazines", "seed=7")
	for _, want := range []string{
		"After the merger of BMK and WAZ, the average price for readers rises 9.1% and their surplus falls 10.4%", "NOT_A_MAXIMUM_BEFORE", "1 of 1 row converged", "constant marginal costs",
		"mergerlab v1.2.3", "<dt>Seed</dt><dd>7</dd>", fmt.Sprintf("%x", sha256.Sum256([]byte(calltest.Example(t, "magazines.csv")))), "+58.31%",
	} {
		if !strings.Contains(html.UnescapeString(r.GetHtml()), want) {
			t.Errorf("the page lacks %q", want)
		}
	}
	for k, p := range response.GetProducts() {
		if point := r.GetCharts()[0].GetPoints()[k]; point.GetSeries() != p.GetSide() || point.GetCategory() != p.GetProduct() || point.GetValue() != 100*p.GetPriceChange() {
			t.Error(point, p)
		}
	}
	if links := regexp.MustCompile(`(?:src|href)="(.{5})`).FindAllStringSubmatch(r.GetHtml(), -1); len(links) != 2 || slices.ContainsFunc(links, func(l []string) bool { return l[1] != "data:" }) {
		t.Error("the page is not self-contained:", links)
	}
}

func TestAFindingThatDidNotConvergeSaysSoFirst(t *testing.T) {
	if r, _ := merger(t, "magazines", "mergers[0].firms=[ASV, BMK]", "solver.starts=1"); !strings.HasPrefix(r.GetFinding(), "The result did not converge") || !strings.Contains(r.GetHtml(), "0 of 1 row converged") {
		t.Error(r.GetFinding())
	}
}

func TestAFindingSaysHowManyMarketsItCovers(t *testing.T) {
	if r, _ := merger(t, "coffee", "efficiencies=", "solver.max_iterations=5"); !strings.Contains(r.GetFinding(), "over 1 of 2 markets") {
		t.Error(r.GetFinding())
	}
}

func TestUsersTextStaysText(t *testing.T) {
	const markup = "<img src=x onerror=alert(1)></pre>"
	r, _ := merger(t, "coffee", calltest.File(t, "products", strings.ReplaceAll(calltest.Example(t, "coffee.csv"), "Alba", markup)), "mergers[0].firms[0]='"+markup+"'")
	if strings.Contains(r.GetHtml(), "<img src=x") || strings.Count(r.GetHtml(), "</pre>") != 1 || !strings.Contains(r.GetFinding(), markup) {
		t.Error(r.GetHtml())
	}
}

func TestEveryExamplesSettingsGiveItsRequestAgain(t *testing.T) {
	names, _ := fs.Glob(examples.Files, "*.yaml")
	for _, name := range names {
		request, files := calltest.Load(t, strings.TrimSuffix(name, ".yaml"), "").Request, map[string][]byte{}
		r := new(recipe)
		written, err := scenario.Format(scenario.MethodOf(proto.MessageName(request)), request, func(field string, content proto.Message) string {
			path := r.file(field, content)
			if files[path], _ = fs.ReadFile(examples.Files, "data/"+path); files[path] == nil {
				files[path], _ = render.Export(content)
			}
			return path
		})
		again, parsed := scenario.Parse([]byte(written))
		if err != nil || parsed != nil {
			t.Fatal(name, err, parsed)
		}
		if err := again.Attach(func(path string, _ bool) ([]byte, error) { return files[path], nil }); err != nil || !proto.Equal(again.Request, request) {
			t.Errorf("%s: %v\n%s", name, err, written)
		}
		for _, in := range r.Inputs {
			if in.Digest != fmt.Sprintf("%x", sha256.Sum256(files[in.Name])) {
				t.Error(name, in)
			}
		}
	}
}

// fill gives every field a value, and every list two.
func fill(m protoreflect.Message, x float64) proto.Message {
	for k := range m.Descriptor().Fields().Len() {
		switch field := m.Descriptor().Fields().Get(k); {
		case field.Message() == m.Descriptor():
		case field.IsList() && field.Message() != nil:
			fill(m.Mutable(field).List().AppendMutable().Message(), x)
			m.Mutable(field).List().AppendMutable()
		case field.IsList() || field.IsMap():
		case field.Message() != nil:
			fill(m.Mutable(field).Message(), x)
		case field.Kind() == protoreflect.DoubleKind:
			m.Set(field, protoreflect.ValueOf(x))
		case field.Kind() == protoreflect.Int32Kind:
			m.Set(field, protoreflect.ValueOf(int32(1)))
		}
	}
	return m.Interface()
}

func TestEveryMethodHasAFinding(t *testing.T) {
	for name, method := range scenario.Methods() {
		s, registered := story.Tell(method.NewRequest(), method.NewResponse())
		if !registered || s.Title == "" || s.Finding == "" {
			t.Errorf("%s has no finding: give its handler a report package, and import that in its service's package reports", name)
		}
	}
}

// A caller can send any response to be reported.
func TestEveryMethodHasAReportForAnyResponse(t *testing.T) {
	for name, method := range scenario.Methods() {
		responses := []proto.Message{method.NewResponse()}
		for _, x := range []float64{-1, 1e300, math.NaN()} {
			responses = append(responses, fill(method.NewResponse().ProtoReflect(), x))
		}
		for _, response := range responses {
			if r := create(t, method.NewRequest(), response); strings.Contains(r.GetHtml(), "<h1>"+name) || strings.Contains(r.GetFinding(), "%!") {
				t.Error(name, r.GetFinding())
			}
			// A job of the first format did not keep its request.
			if s, _ := story.Tell(nil, response); s.Finding == "" {
				t.Error(name, "has no finding without its request")
			}
		}
	}
}

func TestACrowdedChartKeepsItsLargestAndSaysSo(t *testing.T) {
	f := story.Bars("Prices", "Product", "Change")
	for k := range 100 {
		f.Mark("", fmt.Sprint(k), new(float64(50-k)))
	}
	c := drawable(f.Chart)
	if c.GetTitle() != "Prices (the 24 largest of 100)" || c.GetPoints()[0].GetValue() != 50 || c.GetPoints()[23].GetValue() != -49 {
		t.Error(c)
	}
}
