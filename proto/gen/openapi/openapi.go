// Package openapi holds the generated description of the REST API.
package openapi

import _ "embed"

// Document is the OpenAPI 2.0 document, in JSON.
//
//go:embed mergerlab.swagger.json
var Document string
