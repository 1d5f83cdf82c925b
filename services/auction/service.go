// Package auction registers the gRPC methods of the auction service.
//
// Each method has a handler package under internal, which reads the request, calls the model packages and lays the
// result out as rows.
package auction

import (
	"context"

	"google.golang.org/grpc"

	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/auction/v1"
	"github.com/mergerlab/mergerlab/services/auction/internal/buildregion"
	"github.com/mergerlab/mergerlab/services/auction/internal/efficiency"
	"github.com/mergerlab/mergerlab/services/auction/internal/equilibria"
	"github.com/mergerlab/mergerlab/services/auction/internal/feasibility"
	"github.com/mergerlab/mergerlab/services/auction/internal/runauction"
	"github.com/mergerlab/mergerlab/services/auction/internal/uncertainty"
	"github.com/mergerlab/mergerlab/services/auction/internal/values"
)

type service struct {
	pb.UnimplementedAuctionServiceServer
}

// Register adds the service to a server. The server must apply the requests' protovalidate rules.
func Register(server grpc.ServiceRegistrar) {
	pb.RegisterAuctionServiceServer(server, service{})
}

func (service) BuildRegion(ctx context.Context, r *pb.BuildRegionRequest) (*pb.BuildRegionResponse, error) {
	return buildregion.Build(ctx, r)
}

func (service) CheckFeasibility(ctx context.Context, r *pb.CheckFeasibilityRequest) (*pb.CheckFeasibilityResponse, error) {
	return feasibility.Check(ctx, r)
}

func (service) RunAuction(ctx context.Context, r *pb.RunAuctionRequest) (*pb.RunAuctionResponse, error) {
	return runauction.Run(ctx, r)
}

func (service) FindEquilibria(ctx context.Context, r *pb.FindEquilibriaRequest) (*pb.FindEquilibriaResponse, error) {
	return equilibria.Find(ctx, r)
}

func (service) SolveEfficientOutcome(
	ctx context.Context, r *pb.SolveEfficientOutcomeRequest,
) (*pb.SolveEfficientOutcomeResponse, error) {
	return efficiency.Solve(ctx, r)
}

func (service) SolveBidsUnderUncertainty(
	ctx context.Context, r *pb.SolveBidsUnderUncertaintyRequest,
) (*pb.SolveBidsUnderUncertaintyResponse, error) {
	return uncertainty.Solve(ctx, r)
}

func (service) EstimateStationValues(
	ctx context.Context, r *pb.EstimateStationValuesRequest,
) (*pb.EstimateStationValuesResponse, error) {
	return values.Estimate(ctx, r)
}
