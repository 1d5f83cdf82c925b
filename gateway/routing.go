package gateway

import (
	"context"
	"encoding/json"
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/grpc-ecosystem/grpc-gateway/v2/runtime"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/mergerlab/mergerlab/proto/gen/openapi"
)

// writeRoutingError answers a request that matches no route.
func writeRoutingError(
	ctx context.Context, api *runtime.ServeMux, m runtime.Marshaler, w http.ResponseWriter, r *http.Request, code int,
) {
	err := status.Error(codes.NotFound, "there is no such route; /openapi.json lists them")
	if code == http.StatusMethodNotAllowed {
		w.Header().Set("Allow", allowed(r.URL.Path))
		err = status.Error(codes.Unimplemented, "there is no such route for that HTTP method; /openapi.json lists them")
	}
	runtime.DefaultHTTPErrorHandler(ctx, api, m, w, r, &runtime.HTTPStatusError{HTTPStatus: code, Err: err})
}

// allowed lists the HTTP methods that a path takes.
func allowed(path string) string {
	for _, route := range documentedRoutes() {
		if route.paths.MatchString(path) {
			return route.methods
		}
	}
	return ""
}

// documentedRoute is one path of the OpenAPI document.
type documentedRoute struct {
	// paths matches the path, with any values for its parameters.
	paths *regexp.Regexp
	// methods lists the route's HTTP methods, as the header Allow does.
	methods string
}

var documentedRoutes = sync.OnceValue(func() []documentedRoute {
	var document struct {
		Paths map[string]map[string]json.RawMessage
	}
	_ = json.Unmarshal([]byte(openapi.Document), &document) // The document is generated.

	parameter := regexp.MustCompile(`\{\w+\}`)
	var routes []documentedRoute
	for path, operations := range document.Paths {
		pattern := "^" + parameter.ReplaceAllString(path, "[^/:]*") + "$"
		methods := slices.Sorted(maps.Keys(operations))
		routes = append(routes, documentedRoute{
			paths:   regexp.MustCompile(pattern),
			methods: strings.ToUpper(strings.Join(methods, ", ")),
		})
	}
	return routes
})
