version: v2
inputs:
  - directory: proto
plugins:
  - local: [go, tool, protoc-gen-go]
    out: proto/gen
    opt: paths=source_relative
  - local: [go, tool, protoc-gen-go-grpc]
    out: proto/gen
    opt: paths=source_relative
  - local: [go, tool, protoc-gen-grpc-gateway]
    out: proto/gen
    opt: paths=source_relative
  - local: [go, tool, protoc-gen-openapiv2]
    out: proto/gen/openapi
    strategy: all
    opt:
      - allow_merge=true
      - merge_file_name=mergerlab
      - openapi_naming_strategy=fqn
      - expand_slashed_path_patterns=true
      - json_names_for_fields=false
      - openapi_configuration=proto/openapi.yaml
  - local: [go, run, ./tools/pyclient]
    out: clients/python/src/mergerlab/api
    strategy: all
