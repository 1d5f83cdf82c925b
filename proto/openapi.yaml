openapiOptions:
  file:
    - file: mergerlab/common/v1/options.proto
      option:
        info:
          title: mergerlab
          description: What a merger or a rule change will do.
          version: v1
