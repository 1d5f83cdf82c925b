package gateway

import (
	"context"
	"encoding/json"
	"net/http"
	"strings"
	"sync"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/health/grpc_health_v1"

	jobsv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/jobs/v1"
)

// probeTime bounds the wait for a service's health.
const probeTime = 2 * time.Second

const (
	serving    = "SERVING"
	notServing = "NOT_SERVING"
)

// readiness reports the health of services, by name, with status 503 if any is not serving. Jobs are
// listed if some service has a store, and are served if any such service reaches the store.
type readiness map[string]grpc.ClientConnInterface

func (services readiness) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	states := services.probe(r.Context())
	w.Header().Set("Content-Type", "application/json")
	for _, state := range states {
		if state != serving {
			w.WriteHeader(http.StatusServiceUnavailable)
			break
		}
	}
	_ = json.NewEncoder(w).Encode(states)
}

// probe asks every server at once about its model service and its jobs. It returns the states by family.
func (services readiness) probe(ctx context.Context) map[string]string {
	ctx, cancel := context.WithTimeout(ctx, probeTime)
	defer cancel()
	var (
		mu     sync.Mutex
		probes sync.WaitGroup
	)
	states := map[string]string{"gateway": serving}
	for model, conn := range services {
		for _, service := range []string{model, jobsv1.JobService_ServiceDesc.ServiceName} {
			probes.Go(func() {
				healthy, err := isServing(ctx, conn, service)
				family := strings.Split(service, ".")[1] // The name is mergerlab.FAMILY.v1.SERVICE.
				mu.Lock()
				defer mu.Unlock()
				switch {
				case healthy:
					states[family] = serving
				case family != "jobs":
					states[family] = notServing
				case err == nil && states[family] == "":
					// This server cannot reach its store, and no other has yet said that it can.
					states[family] = notServing
				}
			})
		}
	}
	probes.Wait()
	return states
}

// isServing asks a server about a service's health. The error is NOT_FOUND if the server has no such service.
func isServing(ctx context.Context, conn grpc.ClientConnInterface, service string) (bool, error) {
	health, err := grpc_health_v1.NewHealthClient(conn).Check(ctx, &grpc_health_v1.HealthCheckRequest{Service: service})
	return health.GetStatus() == grpc_health_v1.HealthCheckResponse_SERVING, err
}
