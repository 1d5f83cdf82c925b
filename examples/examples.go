// Package examples holds the scenarios that are built into the mergerlab command.
package examples

import "embed"

// Files holds NAME.yaml for each example, and their tables under data.
//
//go:embed *.yaml data/*.csv
var Files embed.FS
