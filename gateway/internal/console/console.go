// Package console serves the web console and the API reference. They are static pages that call the REST API
// with the user's own key.
package console

import (
	"embed"
	"io/fs"
	"net/http"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/types/known/anypb"

	"github.com/mergerlab/mergerlab/internal/scenario"
)

//go:embed assets
var assets embed.FS

// policy allows inline styles and images for the sake of reports, which inherit it.
const policy = "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src data:; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'"

// Register adds the routes / and /console/.
func Register(routes *http.ServeMux) {
	files, _ := fs.Sub(assets, "assets") // The name is valid.
	static := http.StripPrefix("/console/", http.FileServerFS(files))
	routes.HandleFunc("GET /{$}", func(w http.ResponseWriter, _ *http.Request) {
		// The location is relative, for the sake of a proxy that adds a prefix.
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

// serveExample gives a built-in example's request, in the form in which a job takes it.
func serveExample(w http.ResponseWriter, r *http.Request) {
	e, err := scenario.FindExample(r.PathValue("name"))
	if err != nil {
		http.Error(w, err.Error(), http.StatusNotFound)
		return
	}
	body, err := requestJSON(e)
	reply(w, body, err)
}

func requestJSON(e scenario.Example) ([]byte, error) {
	s, err := e.Load()
	if err != nil {
		return nil, err
	}
	request, err := anypb.New(s.Request)
	if err != nil {
		return nil, err
	}
	return protojson.MarshalOptions{UseProtoNames: true}.Marshal(request)
}

// reply writes a body of JSON, or else the error that came of making it.
func reply(w http.ResponseWriter, body []byte, err error) {
	if err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	_, _ = w.Write(body)
}
