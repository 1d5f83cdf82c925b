// Package auction holds the gRPC handlers of the auction service. They check a request, call the model
// packages beside them, and lay the results out as rows.
package auction

import (
	"google.golang.org/grpc"

	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/auction/v1"
)

type service struct {
	pb.UnimplementedAuctionServiceServer
}

// Register adds the service to a server. The server must apply the requests' protovalidate rules.
func Register(server grpc.ServiceRegistrar) {
	pb.RegisterAuctionServiceServer(server, service{})
}
