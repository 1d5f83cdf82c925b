// Package platform registers the platform service, which estimates demand and simulates mergers in markets with one side
// or two. Each method's handler is a package under internal.
package platform

import (
	"context"

	"google.golang.org/grpc"

	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/platform/internal/allocations"
	"github.com/mergerlab/mergerlab/services/platform/internal/calibration"
	"github.com/mergerlab/mergerlab/services/platform/internal/elasticities"
	"github.com/mergerlab/mergerlab/services/platform/internal/equilibrium"
	"github.com/mergerlab/mergerlab/services/platform/internal/estimation"
	"github.com/mergerlab/mergerlab/services/platform/internal/screens"
	"github.com/mergerlab/mergerlab/services/platform/internal/simulate"
)

// Register adds the service to a server. The server must apply the requests' protovalidate rules.
func Register(server grpc.ServiceRegistrar) {
	pb.RegisterPlatformServiceServer(server, service{})
}

type service struct {
	pb.UnimplementedPlatformServiceServer
}

func (service) SimulateMerger(ctx context.Context, r *pb.SimulateMergerRequest) (*pb.SimulateMergerResponse, error) {
	return simulate.Handle(ctx, r)
}

func (service) ComputeElasticities(ctx context.Context, r *pb.ComputeElasticitiesRequest) (*pb.ComputeElasticitiesResponse, error) {
	return elasticities.Handle(ctx, r)
}

func (service) SolveEquilibrium(ctx context.Context, r *pb.SolveEquilibriumRequest) (*pb.SolveEquilibriumResponse, error) {
	return equilibrium.Handle(ctx, r)
}

func (service) ListAllocations(ctx context.Context, r *pb.ListAllocationsRequest) (*pb.ListAllocationsResponse, error) {
	return allocations.Handle(ctx, r)
}

func (service) EstimateDemand(ctx context.Context, r *pb.EstimateDemandRequest) (*pb.EstimateDemandResponse, error) {
	return estimation.Handle(ctx, r)
}

func (service) CalibrateDemand(ctx context.Context, r *pb.CalibrateDemandRequest) (*pb.CalibrateDemandResponse, error) {
	return calibration.Handle(ctx, r)
}

func (service) ScreenMerger(ctx context.Context, r *pb.ScreenMergerRequest) (*pb.ScreenMergerResponse, error) {
	return screens.Handle(ctx, r)
}
