package gateway

import (
	"io"
	"net/http"

	"github.com/grpc-ecosystem/grpc-gateway/v2/runtime"
	"golang.org/x/sync/semaphore"

	"github.com/mergerlab/mergerlab/internal/fault"
)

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
