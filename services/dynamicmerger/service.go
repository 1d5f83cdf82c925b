// Package dynamicmerger holds the gRPC handlers of the dynamic-merger service. They check a request,
// call the model package capital or radio, and lay the results out as rows.
package dynamicmerger

import (
	"google.golang.org/grpc"

	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
)

type service struct {
	pb.UnimplementedDynamicMergerServiceServer
}

// Register adds the service to a server. The server must apply the requests' protovalidate rules.
func Register(server grpc.ServiceRegistrar) {
	pb.RegisterDynamicMergerServiceServer(server, service{})
}
