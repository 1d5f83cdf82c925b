// Command mergerlab-platform runs the platform service alone.
package main

import (
	"github.com/mergerlab/mergerlab/internal/daemon/oneservice"
	"github.com/mergerlab/mergerlab/services/platform"
)

func main() {
	oneservice.Program("platform", platform.Register).Main()
}
