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

const serving, notServing = "SERVING", "NOT_SERVING"

// readiness reports the health of services, by name, with status 503 if any is not serving. Jobs are
// listed if some service has a store, and are served if one of those reaches it.
type readiness map[string]grpc.ClientConnInterface

func (services readiness) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	ctx, cancel := context.WithTimeout(r.Context(), probeTime)
	defer cancel()
	var (
		mu     sync.Mutex
		probes sync.WaitGroup
	)
	states := map[string]string{"gateway": serving}
	for name, conn := range services {
		for _, name := range []string{name, jobsv1.JobService_ServiceDesc.ServiceName} {
			probes.Go(func() {
				health, err := grpc_health_v1.NewHealthClient(conn).Check(ctx, &grpc_health_v1.HealthCheckRequest{Service: name})
				mu.Lock()
				defer mu.Unlock()
				if family := strings.Split(name, ".")[1]; health.GetStatus() == grpc_health_v1.HealthCheckResponse_SERVING {
					states[family] = serving
				} else if family != "jobs" || err == nil && states[family] == "" {
					states[family] = notServing
				}
			})
		}
	}
	probes.Wait()
	w.Header().Set("Content-Type", "application/json")
	for _, state := range states {
		if state != serving {
			w.WriteHeader(http.StatusServiceUnavailable)
			break
		}
	}
	_ = json.NewEncoder(w).Encode(states)
}
