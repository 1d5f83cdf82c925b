version: v2
modules:
  - path: proto
  # Printed by `make proto-imports` from the descriptors linked into our Go dependencies.
  - path: .proto-imports
lint:
  use:
    - STANDARD
    - COMMENTS
breaking:
  use:
    - FILE
