package report

import (
	"crypto/sha256"
	"fmt"
	"path"
	"slices"
	"strings"

	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/render"
	"github.com/mergerlab/mergerlab/internal/scenario"
	"github.com/mergerlab/mergerlab/internal/text"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
)

// mostInline is the size, as a file, up to which a typed table or a model is written into the settings.
const mostInline = 1500

// input is a file that the settings name.
type input struct {
	Field, Name, Digest string
	Bytes               int
	// Derived says that the request held it in another form, so that the digest is of the file that we would export.
	Derived bool
}

// recipe is what is needed to run a request again.
type recipe struct {
	Scenario, Seed string
	Inputs         []input
	// Uploads says that it names some, whose names are their digests.
	Uploads bool
}

func newRecipe(method string, request proto.Message) (r *recipe, err error) {
	r = &recipe{Seed: "None, beside any in the settings"}
	if m := request.ProtoReflect(); m.Descriptor().Fields().ByName("seed") != nil {
		r.Seed = m.Get(m.Descriptor().Fields().ByName("seed")).String()
	}
	r.Scenario, err = scenario.Format(method, request, r.file)
	return r, err
}

func (r *recipe) file(field string, content proto.Message) string {
	table, isTable := content.(*commonv1.Table)
	in, data := input{Field: field, Name: path.Base(strings.ReplaceAll(text.Printable(table.GetFilename()), `\`, "_"))}, table.GetData()
	if table.GetUpload() != "" {
		r.Uploads = true
		return ""
	}
	if in.Derived = len(data) == 0; in.Derived {
		if data, _ = render.Export(content); len(data) <= mostInline {
			return ""
		}
	}
	if in.Derived || table.GetFilename() == "" {
		in.Name = field + map[bool]string{true: ".csv", false: ".json"}[isTable]
	}
	in.Digest, in.Bytes = fmt.Sprintf("%x", sha256.Sum256(data)), len(data)
	if slices.ContainsFunc(r.Inputs, func(other input) bool { return other.Name == in.Name && other.Digest != in.Digest }) {
		in.Name = field + "/" + in.Name
	}
	r.Inputs = append(r.Inputs, in)
	return in.Name
}
