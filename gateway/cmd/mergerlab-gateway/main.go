// Command mergerlab-gateway runs the REST front door to services in other processes.
package main

import "github.com/mergerlab/mergerlab/internal/daemon/gatewayonly"

func main() {
	gatewayonly.Program().Main()
}
