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

// queries holds the requests that come as query parameters.
var queries = map[string]proto.Message{"GET /v1/operations": new(jobsv1.ListJobsRequest), "GET /v1/uploads": new(jobsv1.ListUploadsRequest)}

// checkURL refuses query parameters that the route would ignore, and text that gRPC could not carry.
func checkURL(r *http.Request) error {
	if !utf8.ValidString(r.URL.Path) {
		return fault.Invalid("name", "it is not UTF-8")
	}
	var names, accepted []string
	if request := queries[r.Method+" "+r.URL.Path]; request != nil {
		for k, fields := 0, request.ProtoReflect().Descriptor().Fields(); k < fields.Len(); k++ {
			names, accepted = append(names, string(fields.Get(k).Name())), append(accepted, string(fields.Get(k).Name()), fields.Get(k).JSONName())
		}
	}
	query := r.URL.Query()
	for _, name := range slices.Sorted(maps.Keys(query)) {
		switch {
		case names == nil:
			return fault.Invalid("query", "this route takes no parameters, such as %s; a POST takes its fields in the body", text.Quote(name))
		case !slices.Contains(accepted, name):
			return fault.Invalid("query", "there is no parameter %s; %s", text.Quote(name), text.Suggest(name, names))
		case !utf8.ValidString(query.Get(name)):
			return fault.Invalid(name, "it is not UTF-8")
		}
	}
	return nil
}

func withSoundURL(api *runtime.ServeMux, next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if err := checkURL(r); err != nil {
			writeError(r.Context(), api, newMarshaler(), w, r, err)
			return
		}
		next.ServeHTTP(w, r)
	})
}
