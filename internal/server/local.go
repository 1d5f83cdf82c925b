package server

import (
	"context"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/result"
)

// Local calls handlers in this process, through the same checks as a server. The caller's context
// reaches the handler, and with it any listener for progress.
type Local struct {
	methods map[string]localMethod
}

type localMethod struct {
	service any
	handler grpc.MethodHandler
}

// NewLocal returns a caller of the given services.
func NewLocal(services ...Service) *Local {
	l := &Local{methods: map[string]localMethod{}}
	for _, register := range services {
		register(l)
	}
	return l
}

// RegisterService implements [grpc.ServiceRegistrar].
func (l *Local) RegisterService(desc *grpc.ServiceDesc, service any) {
	for _, m := range desc.Methods {
		path := "/" + desc.ServiceName + "/" + m.MethodName
		l.methods[path] = localMethod{service: service, handler: m.Handler}
	}
}

// Call runs a unary method, named as /package.Service/Method.
func (l *Local) Call(ctx context.Context, method string, request proto.Message) (proto.Message, error) {
	m, found := l.methods[method]
	if !found {
		return nil, status.Errorf(codes.Unimplemented, "no service here has the method %s", method)
	}
	// The handler gets a copy of the request, as it would over the network.
	decode := func(into any) error {
		result.Merge(into.(proto.Message), request)
		return nil
	}
	response, err := m.handler(m.service, ctx, decode, intercept)
	if err != nil {
		return nil, err
	}
	return response.(proto.Message), nil
}

// Has reports whether some service here has a method.
func (l *Local) Has(method string) bool {
	_, found := l.methods[method]
	return found
}
