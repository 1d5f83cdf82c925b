// Package retail holds the gRPC handlers of the retail service. They check a request, call the model
// packages beside them, and lay the results out as rows.
package retail

import (
	"google.golang.org/grpc"

	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/retail/v1"
)

type service struct {
	pb.UnimplementedRetailServiceServer
}

// Register adds the service to a server. The server must apply the requests' protovalidate rules.
func Register(server grpc.ServiceRegistrar) {
	pb.RegisterRetailServiceServer(server, service{})
}
