// Command mergerlab-dynamicmerger runs the dynamic-merger service alone.
package main

import (
	"github.com/mergerlab/mergerlab/internal/daemon"
	"github.com/mergerlab/mergerlab/services/dynamicmerger"
)

func main() {
	daemon.Service("dynamicmerger", dynamicmerger.Register).Main()
}
