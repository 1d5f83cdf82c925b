// Command mergerlab-retail runs the retail service alone.
package main

import (
	"github.com/mergerlab/mergerlab/internal/daemon"
	"github.com/mergerlab/mergerlab/services/retail"
)

func main() {
	daemon.Service("retail", retail.Register).Main()
}
