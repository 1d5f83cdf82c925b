package result

import "google.golang.org/protobuf/proto"

// Message holds a protobuf message within the result of a loop that a job may spread over workers.
type Message[M proto.Message] struct{ Value M }

// MarshalBinary implements [encoding.BinaryMarshaler].
func (m Message[M]) MarshalBinary() ([]byte, error) { return proto.Marshal(m.Value) }

// UnmarshalBinary implements [encoding.BinaryUnmarshaler].
func (m *Message[M]) UnmarshalBinary(data []byte) error {
	m.Value = m.Value.ProtoReflect().New().Interface().(M)
	return proto.Unmarshal(data, m.Value)
}

// Merge is [proto.Merge], except that it keeps the sign of a zero as the wire does.
func Merge(dst, src proto.Message) {
	if err := mergeThroughWire(dst, src); err != nil {
		proto.Merge(dst, src) // The source has text that is not UTF-8.
	}
}

func mergeThroughWire(dst, src proto.Message) error {
	encoded, err := proto.Marshal(src)
	if err != nil {
		return err
	}
	return proto.UnmarshalOptions{Merge: true}.Unmarshal(encoded, dst)
}
