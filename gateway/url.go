package gateway

import (
	"maps"
	"net/http"
	"slices"
	"unicode/utf8"

	"github.com/grpc-ecosystem/grpc-gateway/v2/runtime"
	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/text"
	jobsv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/jobs/v1"
)

// queries holds the requests that come as query parameters, by their routes.
var queries = map[string]proto.Message{
	"GET /v1/operations": new(jobsv1.ListJobsRequest),
	"GET /v1/uploads":    new(jobsv1.ListUploadsRequest),
}

// parameters returns the names of a route's query parameters, and all their accepted spellings.
func parameters(route string) (names, accepted []string) {
	request := queries[route]
	if request == nil {
		return nil, nil
	}
	fields := request.ProtoReflect().Descriptor().Fields()
	for k := range fields.Len() {
		field := fields.Get(k)
		names = append(names, string(field.Name()))
		accepted = append(accepted, string(field.Name()), field.JSONName())
	}
	return names, accepted
}

// checkURL refuses query parameters that the route would ignore, and text that gRPC could not carry.
func checkURL(r *http.Request) error {
	if !utf8.ValidString(r.URL.Path) {
		return fault.Invalid("name", "it is not UTF-8")
	}
	names, accepted := parameters(r.Method + " " + r.URL.Path)
	query := r.URL.Query()
	for _, name := range slices.Sorted(maps.Keys(query)) {
		switch {
		case names == nil:
			return fault.Invalid("query",
				"this route takes no parameters, such as %s; a POST takes its fields in the body", text.Quote(name))
		case !slices.Contains(accepted, name):
			return fault.Invalid("query", "there is no parameter %s; %s", text.Quote(name), text.Suggest(name, names))
		case !utf8.ValidString(query.Get(name)):
			return fault.Invalid(name, "it is not UTF-8")
		}
	}
	return nil
}

// withSoundURL passes on only the requests that [checkURL] accepts.
func withSoundURL(api *runtime.ServeMux, next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if err := checkURL(r); err != nil {
			writeError(r.Context(), api, newMarshaler(), w, r, err)
			return
		}
		next.ServeHTTP(w, r)
	})
}
