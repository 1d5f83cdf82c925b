// Command protoimports prints the third-party .proto files that our API imports into a folder. It
// takes them from the descriptors linked into our Go dependencies, so code generation works offline.
package main

import (
	"log"
	"os"
	"slices"

	"buf.build/gen/go/bufbuild/protovalidate/protocolbuffers/go/buf/validate"
	"cloud.google.com/go/longrunning/autogen/longrunningpb"
	"github.com/jhump/protoreflect/v2/protoprint"
	"google.golang.org/genproto/googleapis/api/httpbody"
	"google.golang.org/protobuf/reflect/protoreflect"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: protoimports DIR")
	}
	files := withImports(
		validate.File_buf_validate_validate_proto,
		longrunningpb.File_google_longrunning_operations_proto,
		httpbody.File_google_api_httpbody_proto)
	if err := new(protoprint.Printer).PrintProtosToFileSystem(files, os.Args[1]); err != nil {
		log.Fatal(err)
	}
}

// withImports returns some files and all that they import, apart from the well-known types, which buf has built in.
func withImports(files ...protoreflect.FileDescriptor) []protoreflect.FileDescriptor {
	// The list grows as it is read.
	for k := 0; k < len(files); k++ {
		imports := files[k].Imports()
		for j := range imports.Len() {
			file := imports.Get(j).FileDescriptor
			if file.Package() != "google.protobuf" && !slices.Contains(files, file) {
				files = append(files, file)
			}
		}
	}
	return files
}
