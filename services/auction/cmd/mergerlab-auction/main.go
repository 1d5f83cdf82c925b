// Command mergerlab-auction runs the auction service alone.
package main

import (
	"github.com/mergerlab/mergerlab/internal/daemon"
	"github.com/mergerlab/mergerlab/services/auction"
)

func main() {
	daemon.Service("auction", auction.Register).Main()
}
