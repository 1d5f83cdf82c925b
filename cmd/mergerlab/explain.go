package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/mergerlab/mergerlab/internal/fault"
)

// inputCodes are the codes of the errors that lie in what the user gave.
var inputCodes = []codes.Code{codes.InvalidArgument, codes.ResourceExhausted, codes.NotFound, codes.AlreadyExists}

// explain turns a failed call into an exit status and lines, which point into the input if there is one.
func (r *remote) explain(err error, in *input) error {
	if err == nil || errors.As(err, new(*exitError)) {
		return err
	}
	source := ""
	if in != nil {
		source = in.name() + ": "
	}
	if violations := fault.Violations(err); len(violations) > 0 {
		return listViolations(violations, source, in)
	}

	s := status.Convert(err)
	code := s.Code()
	message := s.Message()
	switch {
	case fault.IsBusy(err), strings.Contains(message, "job store"):
		// These share their codes with bad input and with a silent server, but are neither.
		return failure(errors.New(message))
	case strings.Contains(message, "received message larger than max"):
		return badInput("%sthe request is past the server's --max-request: %s", source, message)
	case strings.Contains(message, "invalid UTF-8"):
		return badInput("%sa name or an id is not UTF-8", source)
	case slices.Contains(inputCodes, code):
		return badInput("%s%s", source, message)
	case code == codes.Unauthenticated:
		return failure(fmt.Errorf("%s refused the call: set $%s to one of its API keys", r.address, keyVariable))
	case code == codes.Unavailable:
		return failure(fmt.Errorf("no gRPC server answers at %s%s: %s", r.address, r.tlsHint(message), message))
	case code == codes.Unimplemented && strings.Contains(message, "JobService"):
		return failure(fmt.Errorf("the service at %s keeps no jobs; start it with --database", r.address))
	case code == codes.Unimplemented && strings.HasPrefix(message, "unknown service"):
		return failure(fmt.Errorf("the server at %s runs other services; call the method's own, or submit a job: %s",
			r.address, message))
	case code == codes.Canceled || errors.Is(err, context.Canceled):
		return failure(errors.New("interrupted"))
	}
	return failure(errors.New(cmp.Or(message, code.String())))
}

// listViolations gives a line to each violation, with its place in the input if there is an input.
func listViolations(violations []*errdetails.BadRequest_FieldViolation, source string, in *input) *exitError {
	exit := &exitError{status: exitBadInput}
	for _, v := range violations {
		place := ""
		if in != nil && !in.IsFile(v.GetField()) { // For a file, the description has its line.
			place = in.Locate(v.GetField())
		}
		exit.lines = append(exit.lines, fmt.Sprintf("%s%s%s: %s", source, place, v.GetField(), v.GetDescription()))
	}
	return exit
}

// tlsHint suggests TLS if a call in plain text failed as it would against a server with TLS.
func (r *remote) tlsHint(cause string) string {
	inPlainText := !r.client.TLS && r.client.Authority == ""
	if inPlainText && strings.Contains(cause, "server preface") {
		return " (if it has TLS, give --tls or --tls-ca)"
	}
	return ""
}
