// Command mergerlab-retail runs the retail service alone.
package main

import (
	"github.com/mergerlab/mergerlab/internal/daemon/oneservice"
	"github.com/mergerlab/mergerlab/services/retail"
)

func main() {
	oneservice.Program("retail", retail.Register).Main()
}
