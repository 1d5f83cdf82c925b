package server

import (
	"context"
	"errors"
	"log/slog"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/reflection/grpc_reflection_v1"
	"google.golang.org/grpc/status"

	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
	platformv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
)

func TestMain(m *testing.M) {
	slog.SetDefault(slog.New(slog.DiscardHandler))
	os.Exit(m.Run())
}

// scripted is a service whose one method returns the price that a test supplies.
type scripted struct {
	platformv1.UnimplementedPlatformServiceServer
	price func() float64
}

func (s scripted) SolveEquilibrium(context.Context, *platformv1.SolveEquilibriumRequest) (*platformv1.SolveEquilibriumResponse, error) {
	return &platformv1.SolveEquilibriumResponse{Products: []*platformv1.EquilibriumProduct{{}, {Price: new(s.price())}}}, nil
}

// start serves a scripted service. stop begins the shutdown, and done yields its outcome.
func start(t *testing.T, price func() float64) (conn *grpc.ClientConn, stop func(), done <-chan error) {
	t.Helper()
	listener, err := Access{}.Listen("127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	service := func(r grpc.ServiceRegistrar) { platformv1.RegisterPlatformServiceServer(r, scripted{price: price}) }
	ctx, stop := context.WithCancel(t.Context())
	outcome := make(chan error, 1)
	go func() { outcome <- Endpoints{GRPC: listener, Services: []Service{service}}.Serve(ctx) }()
	if conn, err = (Client{}).Dial(listener.Addr().String()); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	return conn, stop, outcome
}

func solve(ctx context.Context, conn *grpc.ClientConn) error {
	side := &platformv1.Side{Demand: &platformv1.Side_Logit{Logit: &platformv1.Logit{PriceCoefficient: -1}}}
	_, err := platformv1.NewPlatformServiceClient(conn).SolveEquilibrium(ctx,
		&platformv1.SolveEquilibriumRequest{Products: &commonv1.Table{}, Sides: []*platformv1.Side{side}})
	return err
}

func TestAPanicOrANaNFailsOneCallOnly(t *testing.T) {
	script := make(chan func() float64, 1)
	conn, _, _ := start(t, func() float64 { return (<-script)() })
	script <- func() float64 { panic("secret") }
	if err := solve(t.Context(), conn); status.Code(err) != codes.Internal || strings.Contains(err.Error(), "secret") {
		t.Errorf("after a panic: %v", err)
	}
	script <- math.NaN
	if err := solve(t.Context(), conn); status.Code(err) != codes.InvalidArgument || !strings.Contains(err.Error(), "Products.Price") {
		t.Errorf("after a NaN: %v", err)
	}
	script <- func() float64 { return 1 }
	if err := solve(t.Context(), conn); err != nil {
		t.Error(err)
	}
}

func TestShutdownTurnsUnhealthyAndFinishesRunningCalls(t *testing.T) {
	running, release := make(chan bool), make(chan bool)
	conn, stop, done := start(t, func() float64 { running <- true; <-release; return 1 })
	watch, err := grpc_health_v1.NewHealthClient(conn).Watch(t.Context(),
		&grpc_health_v1.HealthCheckRequest{Service: platformv1.PlatformService_ServiceDesc.ServiceName})
	if err != nil {
		t.Fatal(err)
	}
	if health, err := watch.Recv(); health.GetStatus() != grpc_health_v1.HealthCheckResponse_SERVING {
		t.Fatalf("%v, %v", health, err)
	}
	call := make(chan error)
	go func() { call <- solve(t.Context(), conn) }()
	<-running
	stop()
	if health, _ := watch.Recv(); health.GetStatus() == grpc_health_v1.HealthCheckResponse_SERVING {
		t.Error("the server is still healthy")
	}
	select {
	case err := <-done:
		t.Fatalf("the server ended under a running call: %v", err)
	case release <- true:
	}
	if err := errors.Join(<-call, <-done); err != nil {
		t.Error(err)
	}
}

func TestReflectionListsTheServices(t *testing.T) {
	conn, _, _ := start(t, nil)
	stream, err := grpc_reflection_v1.NewServerReflectionClient(conn).ServerReflectionInfo(t.Context())
	if err == nil {
		err = stream.Send(&grpc_reflection_v1.ServerReflectionRequest{MessageRequest: &grpc_reflection_v1.ServerReflectionRequest_ListServices{}})
	}
	if err != nil {
		t.Fatal(err)
	}
	reply, err := stream.Recv()
	if !slices.ContainsFunc(reply.GetListServicesResponse().GetService(), func(s *grpc_reflection_v1.ServiceResponse) bool {
		return s.GetName() == "mergerlab.platform.v1.PlatformService"
	}) {
		t.Errorf("%v, %v", reply, err)
	}
}

// This test opens no socket.
func TestAddressesBeyondLoopbackNeedKeysOrConsent(t *testing.T) {
	for address, loopback := range map[string]bool{"127.0.0.1:80": true, "[::1]:80": true, ":80": false, "0.0.0.0:80": false} {
		if _, err := (Access{}).resolve(address); (err == nil) != loopback {
			t.Errorf("%s: %v", address, err)
		}
		for _, access := range []Access{{Unauthenticated: true}, {Keys: Keys{}}} {
			if _, err := access.resolve(address); err != nil {
				t.Errorf("%s with %v: %v", address, access, err)
			}
		}
	}
}
