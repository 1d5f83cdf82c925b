package server

import (
	"context"
	"errors"
	"log/slog"
	"regexp"
	"runtime/debug"
	"strconv"
	"strings"
	"time"

	"buf.build/go/protovalidate"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/limit"
)

// intercept surrounds every unary call, whether it comes over the network or from this process.
func intercept(ctx context.Context, request any, info *grpc.UnaryServerInfo, handler grpc.UnaryHandler) (any, error) {
	start := time.Now()
	response, err := guard(ctx, request, handler)
	if errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) {
		err = status.FromContextError(err).Err()
	}
	if !strings.HasPrefix(info.FullMethod, "/grpc.") {
		slog.InfoContext(ctx, "call", "method", info.FullMethod, "code", status.Code(err).String(), "seconds", time.Since(start).Seconds())
	}
	return response, err
}

// guard validates the request, turns a panic into an error and lets no NaN or infinity out.
func guard(ctx context.Context, request any, handler grpc.UnaryHandler) (response any, err error) {
	defer recoverPanic(ctx, &err)
	if err := Validate(request.(proto.Message)); err != nil {
		return nil, err
	}
	if response, err = handler(ctx, request); err != nil {
		return nil, err
	}
	if path, found := undefinedField(response); found {
		return nil, fault.Invalid("request", "at these numbers the result%s is not finite; check their units", path)
	}
	return response, nil
}

func interceptStream(service any, stream grpc.ServerStream, _ *grpc.StreamServerInfo, handler grpc.StreamHandler) (err error) {
	defer recoverPanic(stream.Context(), &err)
	return handler(service, stream)
}

func recoverPanic(ctx context.Context, err *error) {
	if cause := recover(); cause != nil {
		slog.ErrorContext(ctx, "panic", "cause", cause, "stack", string(debug.Stack()))
		*err = status.Error(codes.Internal, "mergerlab hit a bug; its log has the details")
	}
}

// longBound matches a bound that a rule's message spells out with a run of zeros.
var longBound = regexp.MustCompile(`[0-9.]*0{8}[0-9]*`)

func shorten(number string) string {
	if x, err := strconv.ParseFloat(number, 64); err == nil {
		return strconv.FormatFloat(x, 'g', -1, 64)
	}
	return number
}

// Validate applies the limits on nesting and counts, and then a request's own rules.
func Validate(request proto.Message) error {
	if err := limit.CheckMessage(request.ProtoReflect()); err != nil {
		return err
	}
	err := protovalidate.Validate(request)
	var invalid *protovalidate.ValidationError
	if !errors.As(err, &invalid) {
		return err
	}
	var faults fault.List
	for _, v := range invalid.Violations {
		field, message := protovalidate.FieldPathString(v.Proto.GetField()), longBound.ReplaceAllStringFunc(v.Proto.GetMessage(), shorten)
		if d := v.FieldDescriptor; d != nil && !d.IsList() && v.FieldValue.IsValid() &&
			(d.Kind() == protoreflect.DoubleKind || d.Kind() == protoreflect.Int32Kind) {
			faults.Add(field, "%s; it is %v", message, v.FieldValue.Interface())
			continue
		}
		if v.Proto.GetRuleId() == "required" && v.FieldDescriptor == nil {
			message = "set one of " + strings.Join(alternatives(request.ProtoReflect().Descriptor(), v), " or ")
		}
		faults.Add(field, "%s", message)
	}
	return faults.Err()
}

// alternatives returns the fields of the oneof at which a violation's path ends.
func alternatives(message protoreflect.MessageDescriptor, v *protovalidate.Violation) []string {
	var names []string
	for _, element := range v.Proto.GetField().GetElements() {
		name := protoreflect.Name(element.GetFieldName())
		if oneof := message.Oneofs().ByName(name); oneof != nil {
			for k := range oneof.Fields().Len() {
				names = append(names, string(oneof.Fields().Get(k).Name()))
			}
		} else if field := message.Fields().ByName(name); field != nil && field.Message() != nil {
			message = field.Message()
		}
	}
	return names
}
