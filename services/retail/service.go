// Package retail holds the gRPC handlers of the retail service. They check a request, call the model
// packages beside them, and lay the results out as rows.
package retail

import (
	"context"
	"errors"

	"google.golang.org/grpc"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/optional"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/retail/v1"
	"github.com/mergerlab/mergerlab/services/retail/inference"
)

type service struct {
	pb.UnimplementedRetailServiceServer
}

// Register adds the service to a server. The server must apply the requests' protovalidate rules.
func Register(server grpc.ServiceRegistrar) {
	pb.RegisterRetailServiceServer(server, service{})
}

// call is what the methods share.
type call struct {
	intake.Intake
	// level is that of intervals and bands.
	level float64
}

func newCall(ctx context.Context, level *float64) *call {
	return &call{Intake: intake.New(ctx), level: optional.Or(level, 0.95)}
}

// explain turns a model package's flaw into the fault of the field with that name under a prefix.
func explain(prefix string, err error) error {
	if flaw := (*inference.Flaw)(nil); errors.As(err, &flaw) {
		return fault.Invalid(prefix+flaw.Input, "%s", flaw.Message)
	}
	return err
}
