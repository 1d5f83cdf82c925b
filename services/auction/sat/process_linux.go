package sat

import (
	"os/exec"
	"runtime"
	"syscall"
)

// ownProgram returns a path to the running program that holds even if its file has been replaced.
func ownProgram() (string, error) { return "/proc/self/exe", nil }

// runTied runs a command that dies with this process. Cancelling it kills its children too, in case it
// is a script round the real solver.
func runTied(command *exec.Cmd) error {
	runtime.LockOSThread() // The signal comes when the starting thread ends.
	defer runtime.UnlockOSThread()
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
	command.Cancel = func() error { return syscall.Kill(-command.Process.Pid, syscall.SIGKILL) }
	return command.Run()
}
