// Command mergerlab-platform runs the platform service alone.
package main

import (
	"github.com/mergerlab/mergerlab/internal/daemon"
	"github.com/mergerlab/mergerlab/services/platform"
)

func main() {
	daemon.Service("platform", platform.Register).Main()
}
