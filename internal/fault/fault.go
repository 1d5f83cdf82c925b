// Package fault builds the errors that tell callers what is wrong with their input.
package fault

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/durationpb"
)

// listed is the most violations that one error spells out.
const listed = 20

// List gathers violations, so that callers can mend several at once. The zero value is empty.
type List struct {
	violations []*errdetails.BadRequest_FieldViolation
	// count includes the violations that came after the list was full.
	count int
}

// Add records what is wrong with a field, which is a path such as sides[0].market_size. It
// lists the same fault only once.
func (l *List) Add(field, format string, args ...any) {
	if l.Full() {
		l.count++
		return
	}
	description := strings.ToValidUTF8(fmt.Sprintf(format, args...), "\uFFFD")
	for _, v := range l.violations {
		if v.GetField() == field && v.GetDescription() == description {
			return
		}
	}
	l.violations = append(l.violations, &errdetails.BadRequest_FieldViolation{Field: field, Description: description})
	l.count++
}

// Full reports that further violations are only counted, so they need no costly description.
func (l *List) Full() bool { return l.count >= listed }

// Err returns INVALID_ARGUMENT with the violations as BadRequest details, or nil if there are none.
func (l *List) Err() error {
	if l.count == 0 {
		return nil
	}
	first := l.violations[0]
	message := first.GetField() + ": " + first.GetDescription()
	if l.count > 1 {
		message += fmt.Sprintf(" (and %d more)", l.count-1)
	}
	violations := withUnlisted(l.violations, l.count-len(l.violations))
	s, err := status.New(codes.InvalidArgument, message).WithDetails(&errdetails.BadRequest{FieldViolations: violations})
	if err != nil {
		return status.Error(codes.InvalidArgument, message)
	}
	return s.Err()
}

// unlistedFormat describes the violation that ends a list which is not complete.
const unlistedFormat = "%d more faults are not listed"

// withUnlisted returns a copy of some violations. If others were left out, a last violation counts them.
func withUnlisted(violations []*errdetails.BadRequest_FieldViolation, unlisted int) []*errdetails.BadRequest_FieldViolation {
	violations = slices.Clone(violations)
	if unlisted == 0 {
		return violations
	}
	return append(violations, &errdetails.BadRequest_FieldViolation{
		Field:       violations[len(violations)-1].GetField(),
		Description: fmt.Sprintf(unlistedFormat, unlisted),
	})
}

// splitUnlisted undoes [withUnlisted].
func splitUnlisted(violations []*errdetails.BadRequest_FieldViolation) (_ []*errdetails.BadRequest_FieldViolation, unlisted int) {
	last := len(violations) - 1
	if last < 1 {
		return violations, 0
	}
	if _, err := fmt.Sscanf(violations[last].GetDescription(), unlistedFormat, &unlisted); err != nil {
		return violations, 0
	}
	return violations[:last], unlisted
}

// Invalid returns the error for one violation.
func Invalid(field, format string, args ...any) error {
	var l List
	l.Add(field, format, args...)
	return l.Err()
}

// Violations returns the field violations that an error carries, or nil if it has none.
func Violations(err error) []*errdetails.BadRequest_FieldViolation {
	for _, detail := range status.Convert(err).Details() {
		if request, ok := detail.(*errdetails.BadRequest); ok {
			return request.GetFieldViolations()
		}
	}
	return nil
}

// Within puts a prefix before the field of each of an error's violations, for a request that lies within
// another request. Any other error is returned as it is.
func Within(prefix string, err error) error {
	violations, unlisted := splitUnlisted(Violations(err))
	if len(violations) == 0 {
		return err
	}
	var l List
	for _, v := range violations {
		l.Add(prefix+v.GetField(), "%s", v.GetDescription())
	}
	l.count += unlisted
	return l.Err()
}

// Busy returns RESOURCE_EXHAUSTED for a limit that other calls have reached, so that a later try may succeed.
func Busy(format string, args ...any) error {
	s := status.New(codes.ResourceExhausted, "the server is busy: "+fmt.Sprintf(format, args...))
	detailed, err := s.WithDetails(&errdetails.RetryInfo{RetryDelay: durationpb.New(time.Second)})
	if err != nil {
		return s.Err()
	}
	return detailed.Err()
}

// IsBusy reports whether an error came from [Busy].
func IsBusy(err error) bool {
	return slices.ContainsFunc(status.Convert(err).Details(), func(detail any) bool {
		_, retry := detail.(*errdetails.RetryInfo)
		return retry
	})
}

// TooLarge returns RESOURCE_EXHAUSTED for something of the given size, in units, past a limit.
func TooLarge(what string, size, limit int, units, remedy string) error {
	return status.Errorf(codes.ResourceExhausted, "%s has %d %s, and the limit is %d; %s", what, size, units, limit, remedy)
}
