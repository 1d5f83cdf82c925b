package fault

import (
	"encoding/base64"
	"slices"
	"strings"
	"unicode/utf8"

	"google.golang.org/genproto/googleapis/rpc/errdetails"
	spb "google.golang.org/genproto/googleapis/rpc/status"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/anypb"
)

// gRPC sends an error in its trailers: the message, percent-encoded, and then the message again with the
// details, in base64. Most clients refuse trailers of over 8 KiB, and report a failure of their own instead.
const (
	// trailerBytes leaves 1 KiB of the 8 for the other trailers, and for what HTTP/2 counts on top of each.
	trailerBytes = 7 << 10
	// An error that is too large has its texts cut to these sizes, at which one violation always fits.
	messageBytes     = 1 << 10
	fieldBytes       = 256
	descriptionBytes = 2560
)

// ellipsis stands for the middle of a text that was cut.
const ellipsis = " [...] "

// FitTrailers returns an error that every gRPC client can receive, with the same code. An error that is small
// enough is returned as it is. Any other loses the middle of its long texts, and then its last violations,
// which it counts.
func FitTrailers(err error) error {
	if err == nil {
		return nil
	}
	whole := status.Convert(err).Proto()
	if fits(whole) {
		return err
	}
	fitted := &spb.Status{Code: whole.GetCode()}
	if len(whole.GetDetails()) == 0 {
		fitted.Message = shorten(whole.GetMessage(), trailerBytes, percentEncodedSize)
		return status.ErrorProto(fitted)
	}

	fitted.Message = shorten(whole.GetMessage(), messageBytes, percentEncodedSize)
	for _, detail := range whole.GetDetails() {
		if !detail.MessageIs(new(errdetails.BadRequest)) {
			addIfItFits(fitted, detail)
		}
	}
	addViolations(fitted, Violations(err))
	return status.ErrorProto(fitted)
}

// addViolations adds as many violations as fit, from the first, and a last one that counts the rest.
func addViolations(s *spb.Status, violations []*errdetails.BadRequest_FieldViolation) {
	violations, unlisted := splitUnlisted(violations)
	var short []*errdetails.BadRequest_FieldViolation
	for _, v := range violations[:min(len(violations), listed)] {
		short = append(short, &errdetails.BadRequest_FieldViolation{
			Field:       shorten(v.GetField(), fieldBytes, utf8.RuneLen),
			Description: shorten(v.GetDescription(), descriptionBytes, utf8.RuneLen),
		})
	}
	for kept := len(short); kept > 0; kept-- {
		list := withUnlisted(short[:kept], unlisted+len(violations)-kept)
		detail, err := anypb.New(&errdetails.BadRequest{FieldViolations: list})
		if err == nil && addIfItFits(s, detail) {
			return
		}
	}
}

// addIfItFits adds a detail to a status, unless the status would then be too large.
func addIfItFits(s *spb.Status, detail *anypb.Any) bool {
	before := s.GetDetails()
	s.Details = append(slices.Clone(before), detail)
	if fits(s) {
		return true
	}
	s.Details = before
	return false
}

// fits reports whether a status takes at most trailerBytes in the trailers.
func fits(s *spb.Status) bool {
	size := measure(s.GetMessage(), percentEncodedSize)
	if len(s.GetDetails()) > 0 {
		size += base64.StdEncoding.EncodedLen(proto.Size(s))
	}
	return size <= trailerBytes
}

// percentEncodedSize returns the bytes that a character takes in the trailer grpc-message.
func percentEncodedSize(r rune) int {
	if ' ' <= r && r <= '~' && r != '%' {
		return 1
	}
	return len("%XX") * utf8.RuneLen(r)
}

// measure sums the sizes of a text's characters.
func measure(text string, size func(rune) int) int {
	total := 0
	for _, r := range text {
		total += size(r)
	}
	return total
}

// shorten cuts the middle out of a text whose characters' sizes sum to more than a limit. A message starts
// with the place of the fault and ends with the remedy, so its ends matter most.
func shorten(text string, limit int, size func(rune) int) string {
	text = strings.ToValidUTF8(text, "\uFFFD")
	if measure(text, size) <= limit {
		return text
	}
	half := (limit - len(ellipsis)) / 2

	headEnd := 0
	room := half
	for {
		r, width := utf8.DecodeRuneInString(text[headEnd:])
		room -= size(r)
		if room < 0 {
			break
		}
		headEnd += width
	}

	tailStart := len(text)
	room = half
	for {
		r, width := utf8.DecodeLastRuneInString(text[:tailStart])
		room -= size(r)
		if room < 0 {
			break
		}
		tailStart -= width
	}
	return text[:headEnd] + ellipsis + text[tailStart:]
}
