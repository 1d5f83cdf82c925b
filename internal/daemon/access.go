package daemon

import (
	"crypto/tls"
	"errors"
	"flag"
	"strings"

	"github.com/mergerlab/mergerlab/internal/limit"
	"github.com/mergerlab/mergerlab/internal/server"
)

// accessFlags are those of every server.
type accessFlags struct {
	keys, certificate, key string
	access                 server.Access
}

func newAccessFlags(set *flag.FlagSet) *accessFlags {
	f := new(accessFlags)
	set.StringVar(&f.keys, "api-keys", "", "require one of the API keys in this `file`, which has NAME KEY on each line")
	set.BoolVar(&f.access.Unauthenticated, "allow-unauthenticated", false, "allow addresses beyond loopback without keys, although anyone who reaches them can use the server")
	set.Func("allow-host", "accept this host `name` in the Host and Origin headers; may be repeated", func(name string) error {
		if name == "" || strings.ContainsAny(name, "/:") {
			return errors.New("it must be a host name, with no scheme or port")
		}
		f.access.Hosts = append(f.access.Hosts, name)
		return nil
	})
	set.StringVar(&f.certificate, "tls-cert", "", "serve TLS on every port, with the certificate chain in this PEM `file`")
	set.StringVar(&f.key, "tls-key", "", "the PEM `file` of that certificate's private key")
	limit.AddFlags(set, limit.Request)
	return f
}

// endpoints opens the addresses that are not empty.
func (f *accessFlags) endpoints(grpc, http string) (e server.Endpoints, err error) {
	e = server.Endpoints{Access: f.access}
	if f.keys != "" {
		if e.Access.Keys, err = server.ReadKeys(f.keys); err != nil {
			return e, badFlag("--api-keys: %w", err)
		}
	}
	if (f.certificate == "") != (f.key == "") {
		return e, badFlag("--tls-cert and --tls-key go together")
	} else if f.key != "" {
		pair, err := tls.LoadX509KeyPair(f.certificate, f.key)
		if err != nil {
			return e, badFlag("--tls-cert and --tls-key: %w", err)
		}
		e.Access.TLS = &tls.Config{Certificates: []tls.Certificate{pair}, MinVersion: tls.VersionTLS12}
	}
	if grpc != "" {
		e.GRPC, err = e.Access.Listen(grpc)
	}
	if http != "" && err == nil {
		e.HTTP, err = e.Access.Listen(http)
	}
	return e, err
}
