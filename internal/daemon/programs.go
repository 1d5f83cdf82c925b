package daemon

import (
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"runtime"
	"slices"

	"google.golang.org/grpc"
	"google.golang.org/grpc/test/bufconn"

	"github.com/mergerlab/mergerlab/gateway"
	"github.com/mergerlab/mergerlab/internal/server"
)

// Families names the services, in the order of their default ports.
var Families = []string{"platform", "dynamicmerger", "auction", "retail"}

func defaultAddress(family string, firstPort int) string {
	return fmt.Sprint("127.0.0.1:", firstPort+slices.Index(Families, family))
}

// defaultDataDir returns the usual place for a program's data, or "" if the user has none.
func defaultDataDir() string {
	dir, err := os.UserHomeDir()
	switch xdg := os.Getenv("XDG_DATA_HOME"); {
	case xdg != "":
		dir, err = xdg, nil
	case runtime.GOOS == "windows":
		dir, err = os.UserCacheDir()
	case runtime.GOOS == "darwin":
		dir, err = os.UserConfigDir()
	default:
		dir = filepath.Join(dir, ".local", "share")
	}
	if err != nil {
		return ""
	}
	return filepath.Join(dir, "mergerlab")
}

// All returns the program that runs some services and the gateway.
func All(services ...server.Service) *Program {
	p := newProgram("mergerlab")
	httpAddress := p.Flags.String("http", "127.0.0.1:8080", "`address` for the web console, REST, health checks and metrics")
	grpcAddress := p.Flags.String("grpc", "127.0.0.1:9090", "`address` for gRPC")
	dir := p.Flags.String("data-dir", "", fmt.Sprintf("keep jobs and uploads in this `folder` (default %q)", defaultDataDir()))
	tied := p.Flags.Bool("stop-with-stdin", false, "stop when standard input ends, as it does when the program that started this one dies")
	access, work := newAccessFlags(p.Flags), newWorkFlags(p.Flags)
	p.serve = func(ctx context.Context, metrics http.Handler) error {
		ctx, stop := context.WithCancel(ctx)
		defer stop()
		if *tied {
			go func() { _, _ = io.Copy(io.Discard, os.Stdin); stop() }()
		}
		e, err := access.endpoints(*grpcAddress, *httpAddress)
		if err != nil {
			return err
		}
		s, err := work.open(ctx, *dir)
		if err == nil && s == nil {
			s, err = work.open(ctx, defaultDataDir())
		}
		if err != nil {
			return err
		} else if s == nil {
			return badFlag("there is no home folder to keep jobs in; give --data-dir")
		}
		inner := bufconn.Listen(1 << 20)
		e.Inner, e.Services = inner, slices.Clone(services)
		conn, err := server.Client{}.Dial("passthrough:///inner", grpc.WithContextDialer(func(ctx context.Context, _ string) (net.Conn, error) { return inner.DialContext(ctx) }))
		if err != nil {
			return err
		}
		defer conn.Close()
		serve := work.equip(ctx, &e, s)
		e.Handler, err = gateway.New(gateway.Config{Platform: conn, DynamicMerger: conn, Auction: conn, Retail: conn, Jobs: conn, Metrics: metrics})
		if err != nil {
			return err
		}
		return serve()
	}
	return p
}

// Service returns the program that runs one of [Families] alone.
func Service(family string, service server.Service) *Program {
	p := newProgram("mergerlab-" + family)
	grpcAddress := p.Flags.String("grpc", defaultAddress(family, 9091), "`address` for gRPC")
	httpAddress := p.Flags.String("metrics", defaultAddress(family, 9191), "`address` for GET /metrics and /healthz; empty for none")
	access, work := newAccessFlags(p.Flags), newWorkFlags(p.Flags)
	p.serve = func(ctx context.Context, metrics http.Handler) error {
		e, err := access.endpoints(*grpcAddress, *httpAddress)
		if err != nil {
			return err
		}
		s, err := work.open(ctx, "")
		if err != nil {
			return err
		}
		routes := http.NewServeMux()
		routes.Handle("GET /metrics", metrics)
		routes.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Type", "application/json")
			fmt.Fprintf(w, "{%q:\"SERVING\"}\n", family)
		})
		e.Services, e.Handler = []server.Service{service}, routes
		return work.equip(ctx, &e, s)()
	}
	return p
}

// Gateway returns the program that runs the REST front door to services in other processes.
func Gateway() *Program {
	p := newProgram("mergerlab-gateway")
	httpAddress, access := p.Flags.String("http", "127.0.0.1:8080", "`address` for REST"), newAccessFlags(p.Flags)
	var (
		client  server.Client
		targets []*string
	)
	for _, family := range Families {
		targets = append(targets, p.Flags.String(family, defaultAddress(family, 9091), "gRPC `address` of the "+family+" service; empty for none"))
	}
	p.Flags.BoolVar(&client.TLS, "service-tls", false, "call the services over TLS")
	p.Flags.StringVar(&client.Authority, "service-tls-ca", "", "call the services over TLS, trusting the certificates in this PEM `file`")
	p.serve = func(ctx context.Context, metrics http.Handler) error {
		e, err := access.endpoints("", *httpAddress)
		if err != nil {
			return err
		}
		config := gateway.Config{Metrics: metrics}
		for k, slot := range []*grpc.ClientConnInterface{&config.Platform, &config.DynamicMerger, &config.Auction, &config.Retail} {
			if *targets[k] == "" {
				continue
			}
			conn, err := client.Dial(*targets[k])
			if err != nil {
				return badFlag("--%s: %w", Families[k], err)
			}
			defer conn.Close()
			*slot = conn
		}
		if e.Handler, err = gateway.New(config); err != nil {
			return err
		}
		return e.Serve(ctx)
	}
	return p
}
