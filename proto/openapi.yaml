openapiOptions:
  file:
    - file: mergerlab/common/v1/display.proto
      option:
        info:
          title: mergerlab
          description: What a merger or a rule change will do.
          version: v1
