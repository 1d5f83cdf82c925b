package daemon

import (
	"fmt"
	"slices"
)

// Families names the services, in the order of their default ports.
var Families = []string{"platform", "dynamicmerger", "auction", "retail"}

// The default ports of the first of the [Families]. Each later service takes the next port.
const (
	firstGRPCPort    = 9091
	firstMetricsPort = 9191
)

// GRPCAddress returns the default address at which a service that runs alone serves gRPC.
func GRPCAddress(family string) string { return defaultAddress(family, firstGRPCPort) }

// MetricsAddress returns the default address at which a service that runs alone serves its metrics and health.
func MetricsAddress(family string) string { return defaultAddress(family, firstMetricsPort) }

func defaultAddress(family string, firstPort int) string {
	port := firstPort + slices.Index(Families, family)
	return fmt.Sprint("127.0.0.1:", port)
}
