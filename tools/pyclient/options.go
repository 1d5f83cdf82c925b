package main

import (
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
)

// The numbers of our options in options.proto. This module does not link their generated code, so it reads them from
// the encoded options.
const (
	displayOption    = 51001
	filenameOption   = 51002
	storedOption     = 51003
	labelFieldOption = 51005
	keyOption        = 51006
)

// findOption returns the wire type and the encoded value of one of our options. The value is nil if the option is not set.
func findOption(d protoreflect.Descriptor, number protowire.Number) (protowire.Type, []byte) {
	encoded, _ := proto.Marshal(d.Options())
	for len(encoded) > 0 {
		found, kind, length := protowire.ConsumeField(encoded)
		if found == number {
			return kind, encoded[protowire.SizeTag(number):length]
		}
		encoded = encoded[length:]
	}
	return 0, nil
}

// option returns the value of an option that is a number, 1 for an option that is text, or 0 if the option is not set.
func option(d protoreflect.Descriptor, number protowire.Number) uint64 {
	kind, encoded := findOption(d, number)
	if encoded == nil {
		return 0
	}
	if kind != protowire.VarintType {
		return 1
	}
	value, _ := protowire.ConsumeVarint(encoded)
	return value
}

// hasOption reports whether an option is set, to anything but 0 or false.
func hasOption(d protoreflect.Descriptor, number protowire.Number) bool {
	return option(d, number) != 0
}

// textOption returns the value of an option that is text, or "" if the option is not set.
func textOption(d protoreflect.Descriptor, number protowire.Number) string {
	_, encoded := findOption(d, number)
	value, _ := protowire.ConsumeString(encoded)
	return value
}
