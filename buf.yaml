version: v2
modules:
  - path: proto
  # Printed by `make proto-imports` from the descriptors linked into our Go dependencies.
  - path: .proto-imports
lint:
  use:
    - STANDARD
    - COMMENTS
  # Long work is an Operation, and a method returns its resource, as Google's API guidelines have it.
  ignore_only:
    RPC_REQUEST_RESPONSE_UNIQUE: [proto/mergerlab/jobs/v1/service.proto]
    RPC_RESPONSE_STANDARD_NAME: [proto/mergerlab/jobs/v1/service.proto, proto/mergerlab/reports/v1/service.proto]
breaking:
  use:
    - FILE
