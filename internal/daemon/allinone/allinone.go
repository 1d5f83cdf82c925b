// Package allinone is the server that runs the services, their jobs and the gateway in one process.
package allinone

import (
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"

	"google.golang.org/grpc"
	"google.golang.org/grpc/test/bufconn"

	"github.com/mergerlab/mergerlab/gateway"
	"github.com/mergerlab/mergerlab/internal/daemon"
	"github.com/mergerlab/mergerlab/internal/daemon/work"
	"github.com/mergerlab/mergerlab/internal/jobs/store"
	"github.com/mergerlab/mergerlab/internal/server"
)

// innerBufferBytes is the size of the buffer in memory through which the gateway calls the services.
const innerBufferBytes = 1 << 20

// options holds the services, and the values of the program's flags.
type options struct {
	services      []server.Service
	httpAddress   string
	grpcAddress   string
	dataDir       string
	stopWithStdin bool
	access        *daemon.AccessFlags
	solver        *work.Flags
}

// Program returns the program that runs some services and the gateway.
func Program(services ...server.Service) *daemon.Program {
	p := daemon.NewProgram("mergerlab")
	o := &options{
		services: services,
		access:   daemon.NewAccessFlags(p.Flags),
		solver:   work.NewFlags(p.Flags),
	}
	p.Flags.StringVar(&o.httpAddress, "http", "127.0.0.1:8080",
		"`address` for the web console, REST, health checks and metrics")
	p.Flags.StringVar(&o.grpcAddress, "grpc", "127.0.0.1:9090", "`address` for gRPC")
	p.Flags.StringVar(&o.dataDir, "data-dir", "",
		fmt.Sprintf("keep jobs and uploads in this `folder` (default %q)", defaultDataDir()))
	p.Flags.BoolVar(&o.stopWithStdin, "stop-with-stdin", false,
		"stop when standard input ends, as it does when the program that started this one dies")
	p.Serve = o.serve
	return p
}

func (o *options) serve(ctx context.Context, metrics http.Handler) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	if o.stopWithStdin {
		go func() {
			_, _ = io.Copy(io.Discard, os.Stdin)
			stop()
		}()
	}

	endpoints, err := o.access.Listen(o.grpcAddress, o.httpAddress)
	if err != nil {
		return err
	}
	jobStore, err := o.openStore(ctx)
	if err != nil {
		return err
	}

	// The gateway calls the services over gRPC, as it would in another process, but through memory.
	inner := bufconn.Listen(innerBufferBytes)
	endpoints.Inner = inner
	dial := func(ctx context.Context, _ string) (net.Conn, error) { return inner.DialContext(ctx) }
	conn, err := server.Client{}.Dial("passthrough:///inner", grpc.WithContextDialer(dial))
	if err != nil {
		return err
	}
	defer conn.Close()
	endpoints.Handler, err = gateway.New(gateway.Config{
		Platform:      conn,
		DynamicMerger: conn,
		Auction:       conn,
		Retail:        conn,
		Jobs:          conn,
		Metrics:       metrics,
	})
	if err != nil {
		return err
	}
	return o.solver.Serve(ctx, endpoints, o.services, jobStore)
}

// openStore opens the job store that the flags name, or else the store in the default folder.
func (o *options) openStore(ctx context.Context) (*store.Store, error) {
	for _, dir := range []string{o.dataDir, defaultDataDir()} {
		s, err := o.solver.OpenStore(ctx, dir)
		if s != nil || err != nil {
			return s, err
		}
	}
	return nil, daemon.BadFlag("there is no home folder to keep jobs in; give --data-dir")
}
