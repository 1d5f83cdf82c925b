// Package console serves the web console and the API reference. They are static pages that call the REST API
// with the user's own key.
package console

import (
	"embed"
	"encoding/json"
	"io/fs"
	"net/http"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/known/anypb"

	"github.com/mergerlab/mergerlab/internal/scenario"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
)

//go:embed assets
var assets embed.FS

// policy allows inline styles and images for the sake of reports, which inherit it.
const policy = "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"

// Register adds the routes / and /console/.
func Register(routes *http.ServeMux) {
	files, _ := fs.Sub(assets, "assets") // The name is valid.
	static := http.StripPrefix("/console/", http.FileServerFS(files))
	routes.HandleFunc("GET /{$}", func(w http.ResponseWriter, _ *http.Request) {
		// It is relative, for the sake of a proxy that adds a prefix.
		w.Header().Set("Location", "console/")
		w.WriteHeader(http.StatusFound)
	})
	routes.HandleFunc("GET /console/", func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Security-Policy", policy)
		w.Header().Set("Cache-Control", "no-cache")
		static.ServeHTTP(w, r)
	})
	routes.HandleFunc("GET /console/catalogue", serveCatalogue)
	routes.HandleFunc("GET /console/examples/{name}", serveExample)
}

type example struct {
	Name    string `json:"name"`
	Summary string `json:"summary"`
	Notes   string `json:"notes"`
}

// traits are what the OpenAPI document does not say of a message.
type traits struct {
	Stored bool `json:"stored,omitempty"`
	// Alternatives lists the sets of fields of which only one may be set.
	Alternatives [][]protoreflect.Name `json:"alternatives,omitempty"`
}

type catalogue struct {
	Examples []example                        `json:"examples"`
	Types    map[protoreflect.FullName]traits `json:"types"`
}

func (c *catalogue) addType(m protoreflect.MessageDescriptor) {
	if _, known := c.Types[m.FullName()]; known {
		return
	}
	t := traits{Stored: proto.GetExtension(m.Options(), commonv1.E_Stored).(bool)}
	for k := range m.Oneofs().Len() {
		var names []protoreflect.Name
		for j, fields := 0, m.Oneofs().Get(k).Fields(); j < fields.Len(); j++ {
			names = append(names, fields.Get(j).Name())
		}
		if len(names) > 1 {
			t.Alternatives = append(t.Alternatives, names)
		}
	}
	c.Types[m.FullName()] = t
	for k := range m.Fields().Len() {
		if part := m.Fields().Get(k).Message(); part != nil {
			c.addType(part)
		}
	}
}

func serveCatalogue(w http.ResponseWriter, _ *http.Request) {
	c := catalogue{Types: map[protoreflect.FullName]traits{}}
	for _, e := range scenario.Examples() {
		c.Examples = append(c.Examples, example{e.Name, e.Summary, e.Notes})
	}
	for _, method := range scenario.Methods() {
		c.addType(method.Input())
	}
	body, err := json.Marshal(c)
	reply(w, body, err)
}

// serveExample gives its request as a job takes it.
func serveExample(w http.ResponseWriter, r *http.Request) {
	e, err := scenario.FindExample(r.PathValue("name"))
	if err != nil {
		http.Error(w, err.Error(), http.StatusNotFound)
		return
	}
	var (
		request *anypb.Any
		body    []byte
	)
	s, err := e.Load()
	if err == nil {
		request, err = anypb.New(s.Request)
	}
	if err == nil {
		body, err = protojson.MarshalOptions{UseProtoNames: true}.Marshal(request)
	}
	reply(w, body, err)
}

func reply(w http.ResponseWriter, body []byte, err error) {
	if err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	_, _ = w.Write(body)
}
