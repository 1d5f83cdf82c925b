package server

import (
	"context"
	"errors"
	"log/slog"
	"runtime/debug"
	"strings"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/fault"
)

// intercept surrounds every unary call, whether it comes over the network or from this process.
func intercept(ctx context.Context, request any, info *grpc.UnaryServerInfo, handler grpc.UnaryHandler) (any, error) {
	start := time.Now()
	response, err := guard(ctx, request, handler)
	if errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) {
		err = status.FromContextError(err).Err()
	}
	if !strings.HasPrefix(info.FullMethod, "/grpc.") {
		slog.InfoContext(ctx, "call",
			"method", info.FullMethod,
			"code", status.Code(err).String(),
			"seconds", time.Since(start).Seconds())
	}
	return response, err
}

// guard validates the request, turns a panic into an error and lets no NaN or infinity out.
func guard(ctx context.Context, request any, handler grpc.UnaryHandler) (response any, err error) {
	defer recoverPanic(ctx, &err)
	if err := Validate(request.(proto.Message)); err != nil {
		return nil, err
	}
	response, err = handler(ctx, request)
	if err != nil {
		return nil, err
	}
	if path, found := undefinedField(response); found {
		return nil, fault.Invalid("request", "at these numbers the result%s is not finite; check their units", path)
	}
	return response, nil
}

// interceptStream turns a panic in a streaming call into an error.
func interceptStream(service any, stream grpc.ServerStream, _ *grpc.StreamServerInfo, handler grpc.StreamHandler) (err error) {
	defer recoverPanic(stream.Context(), &err)
	return handler(service, stream)
}

// recoverPanic, when deferred, logs a panic and replaces its caller's error.
func recoverPanic(ctx context.Context, err *error) {
	if cause := recover(); cause != nil {
		slog.ErrorContext(ctx, "panic", "cause", cause, "stack", string(debug.Stack()))
		*err = status.Error(codes.Internal, "mergerlab hit a bug; its log has the details")
	}
}
