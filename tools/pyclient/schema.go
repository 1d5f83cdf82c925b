package main

import (
	"encoding/json"
	"slices"
	"strings"

	"google.golang.org/protobuf/compiler/protogen"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/descriptorpb"
)

// schema holds our own files without their options, and apart from them the options that the client uses.
type schema struct {
	Display map[protoreflect.FullName]uint64 `json:"display"`
	Exports []protoreflect.FullName          `json:"exports"`
	Keys    []protoreflect.FullName          `json:"keys"`
	Labels  map[protoreflect.FullName]string `json:"labels"`
	Stored  []protoreflect.FullName          `json:"stored"`
	Files   [][]byte                         `json:"files"`
}

func writeSchema(plugin *protogen.Plugin) error {
	s := schema{
		Display: map[protoreflect.FullName]uint64{},
		Labels:  map[protoreflect.FullName]string{},
	}
	for _, file := range plugin.Files {
		if !file.Generate {
			continue
		}
		for _, message := range file.Messages {
			s.addOptions(message)
		}
		encoded, err := proto.MarshalOptions{Deterministic: true}.Marshal(bare(file.Proto))
		if err != nil {
			return err
		}
		s.Files = append(s.Files, encoded)
	}
	encoder := json.NewEncoder(plugin.NewGeneratedFile("schema.json", ""))
	encoder.SetIndent("", " ")
	return encoder.Encode(s)
}

// addOptions records the options of a message and of its fields.
func (s *schema) addOptions(message *protogen.Message) {
	if hasOption(message.Desc, storedOption) {
		s.Stored = append(s.Stored, message.Desc.FullName())
	}
	for _, field := range message.Fields {
		name := field.Desc.FullName()
		if rule := option(field.Desc, displayOption); rule != 0 {
			s.Display[name] = rule
		}
		if label := textOption(field.Desc, labelFieldOption); label != "" {
			s.Labels[name] = label
		}
		if hasOption(field.Desc, keyOption) {
			s.Keys = append(s.Keys, name)
		}
		if hasOption(field.Desc, filenameOption) {
			s.Exports = append(s.Exports, name)
		}
	}
}

// bare returns a copy of a file with only its messages and enums, so that the client needs no third party's options.
func bare(file *descriptorpb.FileDescriptorProto) *descriptorpb.FileDescriptorProto {
	file = proto.CloneOf(file)
	file.Options = nil
	file.SourceCodeInfo = nil
	file.Service = nil
	file.Extension = nil
	file.ProtoReflect().SetUnknown(nil)
	file.Dependency = slices.DeleteFunc(file.Dependency, servesOnlyOptions)
	for _, message := range file.GetMessageType() {
		message.Options = nil
		for _, field := range message.GetField() {
			field.Options = nil
		}
		for _, oneof := range message.GetOneofDecl() {
			oneof.Options = nil
		}
	}
	return file
}

// servesOnlyOptions reports whether an imported file is of no use once options and services are gone.
func servesOnlyOptions(path string) bool {
	return strings.HasPrefix(path, "buf/") ||
		strings.HasPrefix(path, "google/api/") ||
		path == "google/protobuf/descriptor.proto"
}
