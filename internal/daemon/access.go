package daemon

import (
	"crypto/tls"
	"errors"
	"flag"
	"strings"

	"github.com/mergerlab/mergerlab/internal/limit"
	"github.com/mergerlab/mergerlab/internal/server"
)

// AccessFlags say who may call a server, and how. Every server has them.
type AccessFlags struct {
	apiKeysFile     string
	certificateFile string
	privateKeyFile  string
	unauthenticated bool
	hosts           []string
}

// NewAccessFlags adds the flags to a set.
func NewAccessFlags(set *flag.FlagSet) *AccessFlags {
	f := new(AccessFlags)
	set.StringVar(&f.apiKeysFile, "api-keys", "",
		"require one of the API keys in this `file`, which has NAME KEY on each line")
	set.BoolVar(&f.unauthenticated, "allow-unauthenticated", false,
		"allow addresses beyond loopback without keys, although anyone who reaches them can use the server")
	set.Func("allow-host", "accept this host `name` in the Host and Origin headers; may be repeated", f.addHost)
	set.StringVar(&f.certificateFile, "tls-cert", "",
		"serve TLS on every port, with the certificate chain in this PEM `file`")
	set.StringVar(&f.privateKeyFile, "tls-key", "", "the PEM `file` of that certificate's private key")
	limit.AddFlags(set, limit.Request)
	return f
}

func (f *AccessFlags) addHost(name string) error {
	if name == "" || strings.ContainsAny(name, "/:") {
		return errors.New("it must be a host name, with no scheme or port")
	}
	f.hosts = append(f.hosts, name)
	return nil
}

// Listen reads the files that the flags name, and opens each address that is not empty.
func (f *AccessFlags) Listen(grpcAddress, httpAddress string) (*server.Endpoints, error) {
	access, err := f.access()
	if err != nil {
		return nil, err
	}
	e := &server.Endpoints{Access: access}
	if grpcAddress != "" {
		e.GRPC, err = access.Listen(grpcAddress)
		if err != nil {
			return nil, err
		}
	}
	if httpAddress != "" {
		e.HTTP, err = access.Listen(httpAddress)
		if err != nil {
			return nil, err
		}
	}
	return e, nil
}

func (f *AccessFlags) access() (server.Access, error) {
	access := server.Access{Unauthenticated: f.unauthenticated, Hosts: f.hosts}
	if f.apiKeysFile != "" {
		keys, err := server.ReadKeys(f.apiKeysFile)
		if err != nil {
			return access, BadFlag("--api-keys: %w", err)
		}
		access.Keys = keys
	}

	if f.certificateFile == "" && f.privateKeyFile == "" {
		return access, nil
	}
	if f.certificateFile == "" || f.privateKeyFile == "" {
		return access, BadFlag("--tls-cert and --tls-key go together")
	}
	pair, err := tls.LoadX509KeyPair(f.certificateFile, f.privateKeyFile)
	if err != nil {
		return access, BadFlag("--tls-cert and --tls-key: %w", err)
	}
	access.TLS = &tls.Config{Certificates: []tls.Certificate{pair}, MinVersion: tls.VersionTLS12}
	return access, nil
}
