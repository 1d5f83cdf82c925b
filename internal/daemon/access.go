package daemon

import (
	"crypto/tls"
	"errors"
	"flag"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/mergerlab/mergerlab/internal/server"
)

// size is a flag in bytes, such as 512MiB.
type size int64

func (s *size) String() string { return strings.ReplaceAll(humanize.IBytes(uint64(*s)), " ", "") }

func (s *size) Set(value string) error {
	n, err := humanize.ParseBytes(value)
	if *s = size(n); err != nil || *s <= 0 {
		return errors.New("it must be a size, such as 512MiB or 8GiB")
	}
	return nil
}

// accessFlags are those of every server.
type accessFlags struct {
	keys, certificate, key string
	access                 server.Access
	request                size
}

func newAccessFlags(set *flag.FlagSet) *accessFlags {
	f := &accessFlags{request: server.MaxRequestBytes}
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
	set.Var(&f.request, "max-request", "the largest request, as a `size`")
	return f
}

// endpoints opens the addresses that are not empty.
func (f *accessFlags) endpoints(grpc, http string) (e server.Endpoints, err error) {
	e = server.Endpoints{Access: f.access, RequestBytes: int(f.request)}
	if f.request > server.MaxRequestBytes {
		return e, badFlag("--max-request can be at most %s", new(size(server.MaxRequestBytes)))
	}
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
