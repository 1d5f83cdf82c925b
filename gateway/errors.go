package gateway

import (
	"context"
	"encoding/json"
	"errors"
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/grpc-ecosystem/grpc-gateway/v2/runtime"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/proto/gen/openapi"
)

func writeTooLarge(ctx context.Context, api *runtime.ServeMux, w http.ResponseWriter, r *http.Request, err error) {
	runtime.DefaultHTTPErrorHandler(ctx, api, newMarshaler(), w, r, &runtime.HTTPStatusError{HTTPStatus: http.StatusRequestEntityTooLarge, Err: err})
}

// writeError gives the gateway's own complaints about a body the same form as a service's.
func writeError(ctx context.Context, api *runtime.ServeMux, m runtime.Marshaler, w http.ResponseWriter, r *http.Request, err error) {
	if status.Code(err) == codes.InvalidArgument && fault.Violations(err) == nil {
		// A limited body repeats its error.
		var tooLarge *http.MaxBytesError
		if _, read := r.Body.Read(make([]byte, 1)); errors.As(read, &tooLarge) {
			writeTooLarge(ctx, api, w, r, status.Errorf(codes.ResourceExhausted, "the request is past the limit of %d bytes; send less, or raise --max-request", tooLarge.Limit))
			return
		}
		if cause, inBody := strings.CutPrefix(status.Convert(err).Message(), "proto:"); inBody {
			if strings.HasSuffix(cause, "numbers: null") {
				cause += `; write a missing number as "NaN"`
			}
			err = fault.Invalid("body", "the JSON does not fit the request: %s", strings.TrimSpace(cause))
		}
	}
	if fault.IsBusy(err) {
		w.Header().Set("Retry-After", "1")
	}
	if family, _, isModel := strings.Cut(strings.TrimPrefix(r.URL.Path, "/v1/"), ":"); isModel && !strings.Contains(family, "/") &&
		status.Code(err) == codes.Unavailable && !strings.HasPrefix(status.Convert(err).Message(), "the job store") {
		err = unanswered("the "+family+" service does not answer", err)
	}
	runtime.DefaultHTTPErrorHandler(ctx, api, m, w, r, err)
}

func writeRoutingError(ctx context.Context, api *runtime.ServeMux, m runtime.Marshaler, w http.ResponseWriter, r *http.Request, code int) {
	err := status.Error(codes.NotFound, "there is no such route; /openapi.json lists them")
	if code == http.StatusMethodNotAllowed {
		w.Header().Set("Allow", allowed(r.URL.Path))
		err = status.Error(codes.Unimplemented, "there is no such route for that HTTP method; /openapi.json lists them")
	}
	runtime.DefaultHTTPErrorHandler(ctx, api, m, w, r, &runtime.HTTPStatusError{HTTPStatus: code, Err: err})
}

// documented returns the HTTP methods of each path in the OpenAPI document, by the paths that it stands for.
var documented = sync.OnceValue(func() map[*regexp.Regexp][]string {
	var document struct {
		Paths map[string]map[string]json.RawMessage
	}
	_ = json.Unmarshal([]byte(openapi.Document), &document) // It is generated.
	methods, parameter := map[*regexp.Regexp][]string{}, regexp.MustCompile(`\{\w+\}`)
	for path, operations := range document.Paths {
		methods[regexp.MustCompile("^"+parameter.ReplaceAllString(path, "[^/:]*")+"$")] = slices.Collect(maps.Keys(operations))
	}
	return methods
})

// allowed lists the HTTP methods that a path takes.
func allowed(path string) string {
	for pattern, methods := range documented() {
		if pattern.MatchString(path) {
			return strings.ToUpper(strings.Join(slices.Sorted(slices.Values(methods)), ", "))
		}
	}
	return ""
}
