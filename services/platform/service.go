// Package platform holds the gRPC handlers of the platform service. They check a request, turn its
// table into markets, call the model packages beside them, and lay the results out as rows.
package platform

import (
	"google.golang.org/grpc"

	platformv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
)

type service struct {
	platformv1.UnimplementedPlatformServiceServer
}

// Register adds the service to a server. The server must apply the requests' protovalidate rules.
func Register(server grpc.ServiceRegistrar) {
	platformv1.RegisterPlatformServiceServer(server, service{})
}
