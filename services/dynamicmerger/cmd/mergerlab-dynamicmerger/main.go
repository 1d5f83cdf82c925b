// Command mergerlab-dynamicmerger runs the dynamic-merger service alone.
package main

import (
	"github.com/mergerlab/mergerlab/internal/daemon/oneservice"
	"github.com/mergerlab/mergerlab/services/dynamicmerger"
)

func main() {
	oneservice.Program("dynamicmerger", dynamicmerger.Register).Main()
}
