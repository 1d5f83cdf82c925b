openapiOptions:
  file:
    - file: mergerlab/common/v1/options.proto
      option:
        info:
          title: mergerlab
          description: What a merger or a rule change will do.
          version: v1
  method:
    - method: mergerlab.jobs.v1.JobService.GetJobFile
      option:
        produces: [text/csv, text/plain, application/json]
        responses:
          "200":
            description: The file itself.
            schema: {jsonSchema: {type: [STRING], format: binary}}
