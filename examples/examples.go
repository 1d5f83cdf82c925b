// Package examples holds the scenarios that are built into the mergerlab command.
package examples

import "embed"

// Files holds NAME.yaml for each example, and their tables and models under data.
//
//go:embed *.yaml data/*.csv data/*.yaml data/*.json
var Files embed.FS
