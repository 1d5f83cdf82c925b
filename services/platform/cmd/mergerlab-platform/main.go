// Command mergerlab-platform runs the platform service alone.
package main

import (
	"github.com/mergerlab/mergerlab/internal/server"
	"github.com/mergerlab/mergerlab/services/platform"
)

func main() {
	server.ServiceMain("mergerlab-platform", "127.0.0.1:9091", "127.0.0.1:9191", platform.Register)
}
