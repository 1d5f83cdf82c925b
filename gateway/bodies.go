package gateway

import (
	"io"
	"net/http"

	"github.com/grpc-ecosystem/grpc-gateway/v2/runtime"
	"golang.org/x/sync/semaphore"

	"github.com/mergerlab/mergerlab/internal/fault"
)

// allBodiesBytes is what the bodies of all running requests may take together, unless one alone may be larger.
const allBodiesBytes = 1 << 30

// limited refuses a body past the limit, before reading it if its length is declared. It also refuses a body for which
// the other running requests leave no room.
func limited(api *runtime.ServeMux, limit int64) http.Handler {
	bodies := semaphore.NewWeighted(max(allBodiesBytes, limit))
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		size := r.ContentLength
		if size > limit {
			err := fault.TooLarge("the request", int(size), int(limit), "bytes", "send less, or raise --max-request")
			writeTooLarge(r.Context(), api, w, r, err)
			return
		}
		if size < 0 {
			size = limit // The length is not declared, so the body may be as large as is allowed.
		}
		if acquired := bodies.TryAcquire(size); !acquired {
			writeError(r.Context(), api, newMarshaler(), w, r, fault.Busy("it is reading too many large requests"))
			return
		}
		body := &countedBody{
			ReadCloser: http.MaxBytesReader(w, r.Body, limit),
			bodies:     bodies,
			held:       size,
		}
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
	b.read += int64(n)
	if err != nil {
		b.keep(min(b.read, b.held))
	}
	return n, err
}

// keep gives back all of the body's room but some bytes.
func (b *countedBody) keep(size int64) {
	b.bodies.Release(b.held - size)
	b.held = size
}
