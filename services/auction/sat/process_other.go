//go:build !linux

package sat

import (
	"os"
	"os/exec"
)

func ownProgram() (string, error) { return os.Executable() }

func runTied(command *exec.Cmd) error { return command.Run() }
