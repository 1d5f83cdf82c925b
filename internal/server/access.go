package server

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"
	"google.golang.org/grpc/tap"
	"google.golang.org/protobuf/encoding/protojson"

	"github.com/mergerlab/mergerlab/internal/text"
)

// Access says who may call a server. The zero value lets in anybody on this machine.
type Access struct {
	Keys Keys
	// Unauthenticated allows addresses beyond loopback without keys.
	Unauthenticated bool
	// Hosts lists further names by which browsers may reach the server.
	Hosts []string
	// TLS is nil for plain text.
	TLS *tls.Config
}

// ErrAddress marks an address that cannot be used as given.
var ErrAddress = errors.New("cannot use the address")

// Listen opens a TCP address.
func (a Access) Listen(address string) (net.Listener, error) {
	resolved, err := a.resolve(address)
	if err != nil {
		return nil, err
	}
	if !resolved.IP.IsLoopback() && a.Keys != nil && a.TLS == nil {
		slog.Warn("API keys will cross the network in plain text; give --tls-cert and --tls-key", "address", address)
	}
	return net.ListenTCP("tcp", resolved)
}

// resolve refuses an address beyond loopback, unless the server has keys or was told to do without them.
func (a Access) resolve(address string) (*net.TCPAddr, error) {
	resolved, err := net.ResolveTCPAddr("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("%w %q: %w", ErrAddress, address, err)
	}
	if !resolved.IP.IsLoopback() && a.Keys == nil && !a.Unauthenticated {
		return nil, fmt.Errorf("%w %q: anyone who can reach it could use the server; give --api-keys, or "+
			"a loopback address such as 127.0.0.1:%d, or pass --allow-unauthenticated", ErrAddress, address, resolved.Port)
	}
	return resolved, nil
}

// keyedHeader marks a call that a gateway with keys passes on.
const keyedHeader = "mergerlab-keyed"

// Forwarded returns the metadata that a gateway adds to a call.
func Forwarded(ctx context.Context, _ *http.Request) metadata.MD {
	if Owner(ctx) == "" {
		return nil
	}
	return metadata.Pairs(keyedHeader, "true")
}

// authenticate runs before a gRPC call's message is read.
func (a Access) authenticate(ctx context.Context, call *tap.Info) (context.Context, error) {
	if strings.HasPrefix(call.FullMethodName, "/grpc.health.") {
		return ctx, nil
	}
	if a.Keys == nil && len(call.Header.Get(keyedHeader)) > 0 {
		return ctx, status.Error(codes.FailedPrecondition,
			"the gateway has API keys and this service has none, so it cannot tell callers apart; give it the same --api-keys")
	}
	owner, err := a.Keys.owner(call.Header.Get("authorization"))
	return withOwner(ctx, owner), err
}

// protect checks an HTTP request's headers before its body is read.
func (a Access) protect(listener net.Listener, next http.Handler) http.Handler {
	address, _ := listener.Addr().(*net.TCPAddr)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("X-Content-Type-Options", "nosniff")
		if err := a.checkSite(r, address.IP.IsLoopback()); err != nil {
			refuse(w, r, http.StatusForbidden, err)
			return
		}
		if isPublic(r) {
			next.ServeHTTP(w, r)
			return
		}
		owner, err := a.Keys.owner(r.Header.Values("Authorization"))
		if err != nil {
			w.Header().Set("WWW-Authenticate", "Bearer")
			refuse(w, r, http.StatusUnauthorized, err)
			return
		}
		next.ServeHTTP(w, r.WithContext(withOwner(r.Context(), owner)))
	})
}

// refuse answers an HTTP request with a gRPC status as JSON, which is the form of the gateway's errors.
func refuse(w http.ResponseWriter, r *http.Request, code int, err error) {
	slog.Info("refused", "method", r.Method, "path", r.URL.Path, "status", code)
	body, _ := protojson.Marshal(status.Convert(err).Proto()) // The status has only a code and quoted text.
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(code)
	_, _ = w.Write(append(body, '\n'))
}

// publicPaths need no key, and neither do the console's files.
var publicPaths = []string{"/", "/console", "/healthz", "/readyz", "/openapi.json"}

// isPublic reports a request for what is the same on every server, or for its health.
func isPublic(r *http.Request) bool {
	if r.Method != http.MethodGet && r.Method != http.MethodHead {
		return false
	}
	path := r.URL.Path
	inConsole := strings.HasPrefix(path, "/console/") && !strings.Contains(path, "..")
	return inConsole || slices.Contains(publicPaths, path)
}

// checkSite keeps other sites' pages from using the server through a browser: by a name of theirs that they
// have pointed at loopback, or by a request across sites.
func (a Access) checkSite(r *http.Request, loopback bool) error {
	host := &url.URL{Host: r.Host}
	if loopback && !isLoopback(host.Hostname()) && !a.allows(host.Hostname()) {
		return status.Errorf(codes.PermissionDenied,
			"the Host %s is not this machine; call localhost, or start the server with --allow-host", text.Quote(r.Host))
	}
	for _, origin := range r.Header.Values("Origin") {
		if !a.trustsOrigin(origin, host) {
			return status.Errorf(codes.PermissionDenied,
				"the Origin %s is another site; to allow it, start the server with --allow-host", text.Quote(origin))
		}
	}
	return nil
}

// trustsOrigin reports whether an Origin header names the host that was called, or an allowed host.
func (a Access) trustsOrigin(header string, host *url.URL) bool {
	origin, err := url.Parse(header)
	if err != nil || origin.Host == "" {
		return false
	}
	if strings.EqualFold(origin.Host, host.Host) || a.allows(origin.Hostname()) {
		return true
	}
	// Loopback has several names, such as localhost and 127.0.0.1. At one port they are the same site.
	return isLoopback(origin.Hostname()) && isLoopback(host.Hostname()) && origin.Port() == host.Port()
}

func (a Access) allows(name string) bool {
	return slices.ContainsFunc(a.Hosts, func(allowed string) bool { return strings.EqualFold(allowed, name) })
}

func isLoopback(name string) bool {
	return strings.EqualFold(strings.TrimSuffix(name, "."), "localhost") || net.ParseIP(name).IsLoopback()
}
