// Command mergerlab-dynamicmerger runs the dynamic-merger service alone.
package main

import (
	"github.com/mergerlab/mergerlab/internal/server"
	"github.com/mergerlab/mergerlab/services/dynamicmerger"
)

func main() {
	server.ServiceMain("mergerlab-dynamicmerger", "127.0.0.1:9092", "127.0.0.1:9192", dynamicmerger.Register)
}
