package gateway

import (
	"bytes"
	"io"

	"github.com/grpc-ecosystem/grpc-gateway/v2/runtime"
	"google.golang.org/genproto/googleapis/api/httpbody"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/render"
)

// marshaler writes JSON as the command line does, and reads it strictly: an unknown field or
// anything after the request is an error.
type marshaler struct{ runtime.JSONPb }

func newMarshaler() *marshaler {
	// These options are for the messages of a stream, which come wrapped.
	options := protojson.MarshalOptions{UseProtoNames: true, EmitDefaultValues: true}
	return &marshaler{runtime.JSONPb{MarshalOptions: options}}
}

func (m *marshaler) ContentType(v any) string {
	if file, isFile := v.(*httpbody.HttpBody); isFile {
		return file.GetContentType()
	}
	return m.JSONPb.ContentType(v)
}

func (m *marshaler) Marshal(v any) ([]byte, error) {
	if file, isFile := v.(*httpbody.HttpBody); isFile {
		return file.GetData(), nil
	}
	if message, ok := v.(proto.Message); ok {
		return render.JSON(message, "")
	}
	return m.JSONPb.Marshal(v)
}

func (m *marshaler) NewDecoder(r io.Reader) runtime.Decoder {
	return runtime.DecoderFunc(func(v any) error {
		body, err := io.ReadAll(r)
		if err != nil {
			return err
		}
		if len(bytes.TrimSpace(body)) == 0 {
			return nil // An empty body is a request with no field set.
		}
		body = bytes.TrimPrefix(body, []byte("\uFEFF")) // A byte-order mark is not JSON.
		return protojson.Unmarshal(body, v.(proto.Message))
	})
}
