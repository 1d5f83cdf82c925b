package gateway

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net/http"
	"strings"

	"github.com/grpc-ecosystem/grpc-gateway/v2/runtime"
	"golang.org/x/sync/semaphore"
	"google.golang.org/genproto/googleapis/api/httpbody"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/render"
)

// marshaler writes JSON as the command line does, and reads it strictly: an unknown field or
// anything after the request is an error.
type marshaler struct{ runtime.JSONPb }

// newMarshaler's options are for the messages of a stream, which come wrapped.
func newMarshaler() *marshaler {
	return &marshaler{runtime.JSONPb{MarshalOptions: protojson.MarshalOptions{UseProtoNames: true, EmitDefaultValues: true}}}
}

func (m *marshaler) ContentType(v any) string {
	if file, isFile := v.(*httpbody.HttpBody); isFile {
		return file.GetContentType()
	}
	return m.JSONPb.ContentType(v)
}

func (m *marshaler) Marshal(v any) ([]byte, error) {
	if file, isFile := v.(*httpbody.HttpBody); isFile {
		return file.GetData(), nil
	}
	if message, ok := v.(proto.Message); ok {
		return render.JSON(message, "")
	}
	return m.JSONPb.Marshal(v)
}

func (m *marshaler) NewDecoder(r io.Reader) runtime.Decoder {
	return runtime.DecoderFunc(func(v any) error {
		body, err := io.ReadAll(r)
		if err != nil || len(bytes.TrimSpace(body)) == 0 {
			return err
		}
		return protojson.Unmarshal(bytes.TrimPrefix(body, []byte("\uFEFF")), v.(proto.Message))
	})
}

// limited refuses a body past the limit, before reading it if its length is declared. The bodies of all running
// requests may take 1 GiB together.
func limited(api *runtime.ServeMux, limit int64) http.Handler {
	bodies := semaphore.NewWeighted(max(1<<30, limit))
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		size := r.ContentLength
		if size > limit {
			writeTooLarge(r.Context(), api, w, r, fault.TooLarge("the request", int(size), int(limit), "bytes", "send less, or raise --max-request"))
			return
		} else if size < 0 {
			size = limit
		}
		if !bodies.TryAcquire(size) {
			writeError(r.Context(), api, newMarshaler(), w, r, fault.Busy("it is reading too many large requests"))
			return
		}
		body := &countedBody{ReadCloser: http.MaxBytesReader(w, r.Body, limit), bodies: bodies, held: size}
		defer body.keep(0)
		r.Body = body
		api.ServeHTTP(w, r)
	})
}

// countedBody gives back, at its end, the room that it did not need. A call may wait for days after that.
type countedBody struct {
	io.ReadCloser
	bodies     *semaphore.Weighted
	held, read int64
}

func (b *countedBody) Read(p []byte) (int, error) {
	n, err := b.ReadCloser.Read(p)
	if b.read += int64(n); err != nil {
		b.keep(min(b.read, b.held))
	}
	return n, err
}

func (b *countedBody) keep(size int64) {
	b.bodies.Release(b.held - size)
	b.held = size
}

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
		err = status.Error(codes.Unimplemented, "there is no such route for that HTTP method; /openapi.json lists them")
	}
	runtime.DefaultHTTPErrorHandler(ctx, api, m, w, r, &runtime.HTTPStatusError{HTTPStatus: code, Err: err})
}
