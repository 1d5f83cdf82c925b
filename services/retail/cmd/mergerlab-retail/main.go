// Command mergerlab-retail runs the retail service alone.
package main

import (
	"github.com/mergerlab/mergerlab/internal/server"
	"github.com/mergerlab/mergerlab/services/retail"
)

func main() {
	server.ServiceMain("mergerlab-retail", "127.0.0.1:9094", "127.0.0.1:9194", retail.Register)
}
