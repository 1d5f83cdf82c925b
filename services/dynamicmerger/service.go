// Package dynamicmerger registers the methods of the dynamic-merger service, which solves and estimates two games:
// the capital game of package capital, and the radio game of package radio.
//
// The work is done under internal/, by three kinds of package:
//
//   - Handlers decode a request, call a model and encode the result: capitalgame, radiogame, radioregimes,
//     radioreview, radiosupply, radiocosts and radiohistory. Each has its finding and charts in a package named report.
//   - The radio handlers share radiomarket, which reads markets and stored models, panel, which reads a table of
//     stations, radiosolve, which solves a market within the server's limits, and radioestimates, which lays out a
//     parameter. Their reports share wording.
//   - Models hold economics and statistics in plain Go: capitalstudy, radiostudy, radiofit and audience.
package dynamicmerger

import (
	"context"

	"google.golang.org/grpc"

	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/capitalgame"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiocosts"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiogame"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiohistory"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radioregimes"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radioreview"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiosupply"
)

type service struct {
	pb.UnimplementedDynamicMergerServiceServer
}

// Register adds the service to a server. The server must apply the requests' protovalidate rules.
func Register(server grpc.ServiceRegistrar) {
	pb.RegisterDynamicMergerServiceServer(server, service{})
}

func (service) SolveCapitalGame(ctx context.Context, r *pb.SolveCapitalGameRequest) (*pb.SolveCapitalGameResponse, error) {
	return capitalgame.Solve(ctx, r)
}

func (service) SearchCapitalPolicies(ctx context.Context, r *pb.SearchCapitalPoliciesRequest) (*pb.SearchCapitalPoliciesResponse, error) {
	return capitalgame.Search(ctx, r)
}

func (service) SolveCapitalBenchmarks(
	ctx context.Context, r *pb.SolveCapitalBenchmarksRequest,
) (*pb.SolveCapitalBenchmarksResponse, error) {
	return capitalgame.Benchmarks(ctx, r)
}

func (service) SolveRadioGame(ctx context.Context, r *pb.SolveRadioGameRequest) (*pb.SolveRadioGameResponse, error) {
	return radiogame.Solve(ctx, r)
}

func (service) CompareRadioRegimes(ctx context.Context, r *pb.CompareRadioRegimesRequest) (*pb.CompareRadioRegimesResponse, error) {
	return radioregimes.Compare(ctx, r)
}

func (service) ReviewRadioMerger(ctx context.Context, r *pb.ReviewRadioMergerRequest) (*pb.ReviewRadioMergerResponse, error) {
	return radioreview.Review(ctx, r)
}

func (service) EstimateRadioSupply(ctx context.Context, r *pb.EstimateRadioSupplyRequest) (*pb.EstimateRadioSupplyResponse, error) {
	return radiosupply.Estimate(ctx, r)
}

func (service) EstimateRadioGame(ctx context.Context, r *pb.EstimateRadioGameRequest) (*pb.EstimateRadioGameResponse, error) {
	return radiocosts.Estimate(ctx, r)
}

func (service) SimulateRadioHistory(ctx context.Context, r *pb.SimulateRadioHistoryRequest) (*pb.SimulateRadioHistoryResponse, error) {
	return radiohistory.Simulate(ctx, r)
}
