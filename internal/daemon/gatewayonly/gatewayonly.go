// Package gatewayonly is the server that runs the gateway alone, in front of services in other processes.
package gatewayonly

import (
	"context"
	"net/http"

	"google.golang.org/grpc"

	"github.com/mergerlab/mergerlab/gateway"
	"github.com/mergerlab/mergerlab/internal/daemon"
	"github.com/mergerlab/mergerlab/internal/server"
)

// options holds the values of the program's flags.
type options struct {
	httpAddress string
	access      *daemon.AccessFlags
	// targets holds the gRPC address of each of [daemon.Families].
	targets map[string]*string
	client  server.Client
}

// Program returns the program that runs the REST front door.
func Program() *daemon.Program {
	p := daemon.NewProgram("mergerlab-gateway")
	o := &options{access: daemon.NewAccessFlags(p.Flags), targets: map[string]*string{}}
	p.Flags.StringVar(&o.httpAddress, "http", "127.0.0.1:8080", "`address` for REST")
	for _, family := range daemon.Families {
		usage := "gRPC `address` of the " + family + " service; empty for none"
		o.targets[family] = p.Flags.String(family, daemon.GRPCAddress(family), usage)
	}
	p.Flags.BoolVar(&o.client.TLS, "service-tls", false, "call the services over TLS")
	p.Flags.StringVar(&o.client.Authority, "service-tls-ca", "",
		"call the services over TLS, trusting the certificates in this PEM `file`")
	p.Serve = o.serve
	return p
}

func (o *options) serve(ctx context.Context, metrics http.Handler) error {
	endpoints, err := o.access.Listen("", o.httpAddress)
	if err != nil {
		return err
	}

	// A service with no address has no connection, and so no routes.
	conns := map[string]grpc.ClientConnInterface{}
	for _, family := range daemon.Families {
		target := *o.targets[family]
		if target == "" {
			continue
		}
		conn, err := o.client.Dial(target)
		if err != nil {
			return daemon.BadFlag("--%s: %w", family, err)
		}
		defer conn.Close()
		conns[family] = conn
	}

	endpoints.Handler, err = gateway.New(gateway.Config{
		Platform:      conns["platform"],
		DynamicMerger: conns["dynamicmerger"],
		Auction:       conns["auction"],
		Retail:        conns["retail"],
		Metrics:       metrics,
	})
	if err != nil {
		return err
	}
	return endpoints.Serve(ctx)
}
