package e2e

import (
	"context"
	"encoding/hex"
	"io"
	"net/http"
	"net/http/httptest"
	"sync"
	"testing"

	collector "go.opentelemetry.io/proto/otlp/collector/trace/v1"
	"google.golang.org/grpc"
	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/server"
)

// span is what the tests need of an exported span.
type span struct{ service, name, trace, parent string }

// receiver is an OTLP collector that takes both protocols on loopback.
type receiver struct {
	collector.UnimplementedTraceServiceServer
	grpcURL, httpURL string

	mu    sync.Mutex
	spans map[string]span
}

func newReceiver(t *testing.T) *receiver {
	listener, err := server.Access{}.Listen(anyPort)
	if err != nil {
		t.Fatal(err)
	}
	r, rpc := &receiver{spans: map[string]span{}}, grpc.NewServer()
	collector.RegisterTraceServiceServer(rpc, r)
	go func() { _ = rpc.Serve(listener) }()
	web := httptest.NewServer(r)
	t.Cleanup(rpc.Stop)
	t.Cleanup(web.Close)
	r.grpcURL, r.httpURL = "http://"+listener.Addr().String(), web.URL
	return r
}

func (r *receiver) ServeHTTP(w http.ResponseWriter, request *http.Request) {
	var export collector.ExportTraceServiceRequest
	body, err := io.ReadAll(request.Body)
	if err != nil || request.URL.Path != "/v1/traces" || proto.Unmarshal(body, &export) != nil {
		http.Error(w, "not OTLP", http.StatusBadRequest)
		return
	}
	_, _ = r.Export(request.Context(), &export)
}

func (r *receiver) Export(_ context.Context, export *collector.ExportTraceServiceRequest) (*collector.ExportTraceServiceResponse, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, resource := range export.GetResourceSpans() {
		service := ""
		for _, attribute := range resource.GetResource().GetAttributes() {
			if attribute.GetKey() == "service.name" {
				service = attribute.GetValue().GetStringValue()
			}
		}
		for _, scope := range resource.GetScopeSpans() {
			for _, s := range scope.GetSpans() {
				r.spans[hex.EncodeToString(s.GetSpanId())] = span{service, s.GetName(), hex.EncodeToString(s.GetTraceId()), hex.EncodeToString(s.GetParentSpanId())}
			}
		}
	}
	return new(collector.ExportTraceServiceResponse), nil
}

// ancestry returns the named span of a trace and those above it, as "service: name".
func (r *receiver) ancestry(trace, name string) []string {
	r.mu.Lock()
	defer r.mu.Unlock()
	var chain []string
	for _, s := range r.spans {
		for found := s.trace == trace && s.name == name; found; s, found = r.spans[s.parent] {
			chain = append(chain, s.service+": "+s.name)
		}
	}
	return chain
}
