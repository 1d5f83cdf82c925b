package report

import (
	"crypto/sha256"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/render"
	"github.com/mergerlab/mergerlab/internal/scenario"
	"github.com/mergerlab/mergerlab/internal/text"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/reports/v1"
)

// mostInline is the size, as a file, up to which a typed table or a model is written into the settings.
const mostInline = 1500

const scenarioName = "scenario.yaml"

// input is a file that the settings name.
type input struct {
	Field, Name, Digest string
	Data                []byte
	// Derived says that the request held it in another form, so that the digest is of the file that we would export.
	Derived bool
}

// recipe is what is needed to run a request again.
type recipe struct {
	Scenario, Seed string
	Inputs         []input
	// Uploads says that the scenario names uploads, whose names are their digests.
	Uploads bool
	sources map[string]scenario.Source
}

func newRecipe(run Run) (r *recipe, err error) {
	r = &recipe{Seed: "None, beside any in the settings", sources: run.Sources}
	request := run.Request.ProtoReflect()
	if seed := request.Descriptor().Fields().ByName("seed"); seed != nil {
		r.Seed = request.Get(seed).String()
	}
	r.Scenario, err = scenario.Format(run.Method, run.Request, r.file)
	return r, err
}

// files returns the scenario and the files that it names.
func (r *recipe) files() []*pb.ReportInput {
	files := []*pb.ReportInput{{Filename: scenarioName, Data: []byte(r.Scenario)}}
	for _, in := range r.Inputs {
		files = append(files, &pb.ReportInput{Filename: in.Name, Data: in.Data})
	}
	return files
}

// file records the table or the model in a field as an input, and returns the name under which the scenario finds it. It
// returns "" if the scenario is to hold the content itself.
func (r *recipe) file(field string, content proto.Message) string {
	table, isTable := content.(*commonv1.Table)
	if table.GetUpload() != "" {
		r.Uploads = true
		return ""
	}

	// Take the user's own bytes if there are any, and otherwise export the content.
	source, wasRead := r.sources[field]
	if !wasRead {
		source = scenario.Source{Path: table.GetFilename(), Data: table.GetData()}
	}
	in := input{
		Field:   field,
		Name:    strings.ReplaceAll(text.Printable(filepath.Base(source.Path)), `\`, "_"),
		Data:    source.Data,
		Derived: len(source.Data) == 0,
	}
	if in.Derived {
		in.Data, _ = render.Export(content)
		if len(in.Data) <= mostInline {
			return ""
		}
	}
	in.Digest = fmt.Sprintf("%x", sha256.Sum256(in.Data))

	// Give it a name that no different file has.
	if in.Derived || strings.Trim(in.Name, "./") == "" {
		in.Name = field + ".json"
		if isTable {
			in.Name = field + ".csv"
		}
	}
	clashes := func(other input) bool { return other.Name == in.Name && other.Digest != in.Digest }
	if in.Name == scenarioName || slices.ContainsFunc(r.Inputs, clashes) {
		in.Name = field + "-" + in.Name
	}
	r.Inputs = append(r.Inputs, in)
	return in.Name
}
