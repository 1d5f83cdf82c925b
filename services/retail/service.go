// Package retail registers the methods of the retail service, which estimates and simulates Nishida and Yang's model of
// how chains expand.
//
// The folders beside this file hold the released model packages; [github.com/mergerlab/mergerlab/services/retail/model]
// states the model. Under internal are:
//
//   - the handlers expansion, estimate, counterfactuals and synthetic, each with its report;
//   - what the handlers share: paneltable reads a panel, stored reads and writes a fitted model, periods reads the
//     fields that name periods, and reply encodes parameters, caveats and flaws;
//   - further model packages, such as sample, specification and forecast.
package retail

import (
	"context"

	"google.golang.org/grpc"

	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/retail/v1"
	"github.com/mergerlab/mergerlab/services/retail/internal/counterfactuals"
	"github.com/mergerlab/mergerlab/services/retail/internal/estimate"
	"github.com/mergerlab/mergerlab/services/retail/internal/expansion"
	"github.com/mergerlab/mergerlab/services/retail/internal/synthetic"
)

type service struct {
	pb.UnimplementedRetailServiceServer
}

// Register adds the service to a server. The server must apply the requests' protovalidate rules.
func Register(server grpc.ServiceRegistrar) {
	pb.RegisterRetailServiceServer(server, service{})
}

func (service) DescribeExpansion(ctx context.Context, r *pb.DescribeExpansionRequest) (*pb.DescribeExpansionResponse, error) {
	return expansion.Describe(ctx, r)
}

func (service) EstimateCovariateProcess(
	ctx context.Context, r *pb.EstimateCovariateProcessRequest,
) (*pb.EstimateCovariateProcessResponse, error) {
	return estimate.CovariateProcess(ctx, r)
}

func (service) EstimatePolicy(ctx context.Context, r *pb.EstimatePolicyRequest) (*pb.EstimatePolicyResponse, error) {
	return estimate.Policy(ctx, r)
}

func (service) EstimateModel(ctx context.Context, r *pb.EstimateModelRequest) (*pb.EstimateModelResponse, error) {
	return estimate.Model(ctx, r)
}

func (service) SimulateCounterfactuals(
	ctx context.Context, r *pb.SimulateCounterfactualsRequest,
) (*pb.SimulateCounterfactualsResponse, error) {
	return counterfactuals.Simulate(ctx, r)
}

func (service) SimulatePanel(ctx context.Context, r *pb.SimulatePanelRequest) (*pb.SimulatePanelResponse, error) {
	return synthetic.Panel(ctx, r)
}
