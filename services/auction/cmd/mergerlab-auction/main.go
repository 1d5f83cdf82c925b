// Command mergerlab-auction runs the auction service alone.
package main

import (
	"github.com/mergerlab/mergerlab/internal/server"
	"github.com/mergerlab/mergerlab/services/auction"
)

func main() {
	server.ServiceMain("mergerlab-auction", "127.0.0.1:9093", "127.0.0.1:9193", auction.Register)
}
