// Command mergerlab-auction runs the auction service alone.
package main

import (
	"github.com/mergerlab/mergerlab/internal/daemon/oneservice"
	"github.com/mergerlab/mergerlab/services/auction"
)

func main() {
	oneservice.Program("auction", auction.Register).Main()
}
