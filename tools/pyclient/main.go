// Command pyclient is a protoc plugin that writes the Python client's typed modules, and the schema that it reads.
package main

import (
	"slices"
	"strings"

	"google.golang.org/protobuf/compiler/protogen"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/pluginpb"
)

// families names the services that get a module each.
var families = []string{"platform", "dynamicmerger", "auction", "retail"}

func main() {
	protogen.Options{}.Run(generate)
}

func generate(plugin *protogen.Plugin) error {
	plugin.SupportedFeatures = uint64(pluginpb.CodeGeneratorResponse_FEATURE_PROTO3_OPTIONAL)
	for _, file := range plugin.Files {
		if !file.Generate || len(file.Services) == 0 {
			continue
		}
		family := familyOf(file.Desc)
		if !slices.Contains(families, family) {
			continue
		}
		out := plugin.NewGeneratedFile(family+".py", "")
		if err := writeModule(out, file.Services[0]); err != nil {
			return err
		}
	}
	return writeSchema(plugin)
}

// familyOf returns the second part of a full name such as mergerlab.platform.v1.Side.
func familyOf(d protoreflect.Descriptor) string { return strings.Split(string(d.FullName()), ".")[1] }
