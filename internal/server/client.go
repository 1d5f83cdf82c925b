package server

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"math"
	"os"
	"strings"
	"time"

	"go.opentelemetry.io/contrib/instrumentation/google.golang.org/grpc/otelgrpc"
	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/resolver"
)

// Client says how to call mergerlab's gRPC servers. The zero value uses plain text and no key.
type Client struct {
	// TLS turns on TLS, trusting the system's authorities.
	TLS bool
	// Authority is a PEM file of the authorities to trust in place of the system's. It implies TLS.
	Authority string
	// Key is the API key that every call carries.
	Key string
}

// roundRobin is the service configuration that takes turns among a name's addresses.
const roundRobin = `{"loadBalancingConfig": [{"round_robin": {}}]}`

// Dial returns a connection that carries traces and large results. It takes turns among a name's addresses,
// and looks the name up again every 30 seconds.
func (c Client) Dial(address string, options ...grpc.DialOption) (*grpc.ClientConn, error) {
	if strings.HasPrefix(address, "http://") || strings.HasPrefix(address, "https://") {
		return nil, fmt.Errorf("%w %q: give the gRPC host and port, such as 127.0.0.1:9090, not a URL", ErrAddress, address)
	}
	transport, err := c.transport()
	if err != nil {
		return nil, err
	}
	if c.Key != "" {
		options = append(options, grpc.WithPerRPCCredentials(bearer(c.Key)))
	}
	retry := backoff.DefaultConfig
	retry.BaseDelay = 100 * time.Millisecond
	retry.MaxDelay = 2 * time.Second
	standard := []grpc.DialOption{
		grpc.WithTransportCredentials(transport),
		grpc.WithConnectParams(grpc.ConnectParams{Backoff: retry, MinConnectTimeout: 10 * time.Second}),
		grpc.WithKeepaliveParams(keepalive.ClientParameters{Time: pingAfter, Timeout: pingAfter}),
		grpc.WithDisableServiceConfig(),
		grpc.WithDefaultServiceConfig(roundRobin),
		grpc.WithResolvers(refreshing{resolver.Get("dns")}),
		grpc.WithStatsHandler(otelgrpc.NewClientHandler(traced())),
		grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(math.MaxInt32)),
	}
	return grpc.NewClient(address, append(standard, options...)...)
}

func (c Client) transport() (credentials.TransportCredentials, error) {
	if !c.TLS && c.Authority == "" {
		return insecure.NewCredentials(), nil
	}
	config := &tls.Config{MinVersion: tls.VersionTLS12}
	if c.Authority != "" {
		pem, err := os.ReadFile(c.Authority)
		if err != nil {
			return nil, err
		}
		config.RootCAs = x509.NewCertPool()
		if added := config.RootCAs.AppendCertsFromPEM(pem); !added {
			return nil, fmt.Errorf("%s has no certificate in PEM form", c.Authority)
		}
	}
	return credentials.NewTLS(config), nil
}

// bearer is an API key, which goes with each call in the Authorization header.
type bearer string

func (b bearer) GetRequestMetadata(context.Context, ...string) (map[string]string, error) {
	return map[string]string{"authorization": "Bearer " + string(b)}, nil
}

// RequireTransportSecurity is false, for loopback and for a proxy that adds TLS.
func (bearer) RequireTransportSecurity() bool { return false }
