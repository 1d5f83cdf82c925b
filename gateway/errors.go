package gateway

import (
	"context"
	"errors"
	"net/http"
	"strings"

	"github.com/grpc-ecosystem/grpc-gateway/v2/runtime"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/mergerlab/mergerlab/internal/fault"
)

// writeTooLarge answers with the HTTP status 413, where RESOURCE_EXHAUSTED would otherwise become 429.
func writeTooLarge(ctx context.Context, api *runtime.ServeMux, w http.ResponseWriter, r *http.Request, err error) {
	withStatus := &runtime.HTTPStatusError{HTTPStatus: http.StatusRequestEntityTooLarge, Err: err}
	runtime.DefaultHTTPErrorHandler(ctx, api, newMarshaler(), w, r, withStatus)
}

// writeError gives the gateway's own complaints about a body the same form as a service's.
func writeError(ctx context.Context, api *runtime.ServeMux, m runtime.Marshaler, w http.ResponseWriter, r *http.Request, err error) {
	// A service's complaints list their violations, so any other is the gateway's own.
	if status.Code(err) == codes.InvalidArgument && fault.Violations(err) == nil {
		if tooLarge := checkBodySize(r); tooLarge != nil {
			writeTooLarge(ctx, api, w, r, tooLarge)
			return
		}
		err = explainJSON(err)
	}
	if fault.IsBusy(err) {
		w.Header().Set("Retry-After", "1")
	}
	if family, isModel := modelFamily(r.URL.Path); isModel && isSilence(err) {
		err = unanswered("the "+family+" service does not answer", err)
	}
	runtime.DefaultHTTPErrorHandler(ctx, api, m, w, r, err)
}

// checkBodySize returns an error if the reading of a body stopped at the limit. Such a body repeats its error at
// every later read.
func checkBodySize(r *http.Request) error {
	_, err := r.Body.Read(make([]byte, 1))
	tooLarge, stopped := errors.AsType[*http.MaxBytesError](err)
	if !stopped {
		return nil
	}
	return status.Errorf(codes.ResourceExhausted,
		"the request is past the limit of %d bytes; send less, or raise --max-request", tooLarge.Limit)
}

// explainJSON turns an error of the JSON decoder into a violation of the body. It returns any other error as it is.
func explainJSON(err error) error {
	cause, inBody := strings.CutPrefix(status.Convert(err).Message(), "proto:")
	if !inBody {
		return err
	}
	if strings.HasSuffix(cause, "numbers: null") {
		cause += `; write a missing number as "NaN"`
	}
	return fault.Invalid("body", "the JSON does not fit the request: %s", strings.TrimSpace(cause))
}

// modelFamily returns the service that a path such as /v1/platform:simulateMerger calls.
func modelFamily(path string) (family string, isModel bool) {
	family, _, hasMethod := strings.Cut(strings.TrimPrefix(path, "/v1/"), ":")
	return family, hasMethod && !strings.Contains(family, "/")
}

// isSilence reports whether an error means that a service did not answer. A service that answers may be unavailable
// too, but only because of its job store.
func isSilence(err error) bool {
	s := status.Convert(err)
	return s.Code() == codes.Unavailable && !strings.HasPrefix(s.Message(), "the job store")
}
