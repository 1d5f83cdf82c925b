package server

import (
	"strings"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/emptypb"
)

func TestALocalCallOfAnUnknownMethodNamesIt(t *testing.T) {
	const method = "/mergerlab.Absent/Method"
	_, err := NewLocal().Call(t.Context(), method, &emptypb.Empty{})
	if status.Code(err) != codes.Unimplemented || !strings.Contains(err.Error(), method) {
		t.Errorf("got %v, want Unimplemented and the method's name", err)
	}
}
