//go:build unix

// Package pgtest runs a PostgreSQL server of a test's own, which it may stop and start.
package pgtest

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

// nobody is the user who runs the server in place of root, whom PostgreSQL refuses.
const nobody = 65534

// Server listens on loopback, and trusts its user mergerlab.
type Server struct {
	URL string

	t        testing.TB
	bin, dir string
	port     int
}

// Start runs a new server until the test ends. It skips the test unless MERGERLAB_TEST_POSTGRES is the folder of
// initdb. A port of 0 picks a free port.
func Start(t testing.TB, port int) *Server {
	t.Helper()
	bin := os.Getenv("MERGERLAB_TEST_POSTGRES")
	if bin == "" {
		t.Skip("MERGERLAB_TEST_POSTGRES is unset, so there is no PostgreSQL")
	}
	s := &Server{t: t, bin: bin, port: freePort(t, port)}
	s.dir = s.Folder()
	s.URL = fmt.Sprintf("postgres://mergerlab@127.0.0.1:%d/postgres?sslmode=disable", s.port)
	s.Run("", "initdb", "--pgdata", s.dir, "--username=mergerlab", "--auth=trust", "--no-sync", "--no-locale", "--encoding=UTF8")
	t.Cleanup(func() {
		_ = s.command("pg_ctl", "stop", "--pgdata", s.dir, "--mode=immediate").Run() // The server may be down.
	})
	s.Restart()
	return s
}

// freePort checks that a port of loopback is free, or finds a free port in place of 0.
func freePort(t testing.TB, port int) int {
	t.Helper()
	listener, err := net.Listen("tcp", fmt.Sprint("127.0.0.1:", port))
	if err != nil {
		t.Fatal(err)
	}
	if err := listener.Close(); err != nil {
		t.Fatal(err)
	}
	return listener.Addr().(*net.TCPAddr).Port
}

// Folder returns a new temporary folder that the server can write.
func (s *Server) Folder() string {
	dir, err := os.MkdirTemp("", "postgres")
	if err != nil {
		s.t.Fatal(err)
	}
	s.t.Cleanup(func() { _ = os.RemoveAll(dir) })
	s.Own(dir)
	return dir
}

// Own gives a folder to the server's user.
func (s *Server) Own(dir string) {
	if os.Getuid() != 0 {
		return
	}
	if err := os.Chown(dir, nobody, nobody); err != nil {
		s.t.Fatal(err)
	}
}

// Crash stops the server with no checkpoint, as a loss of its machine would.
func (s *Server) Crash() { s.Run("", "pg_ctl", "stop", "--pgdata", s.dir, "--mode=immediate") }

// Restart starts a server that is not running.
func (s *Server) Restart() {
	options := fmt.Sprintf("--options=-c listen_addresses=127.0.0.1 -c port=%d -c unix_socket_directories=''", s.port)
	s.Run("", "pg_ctl", "start", "--pgdata", s.dir, "--log", filepath.Join(s.dir, "log"), options)
}

// SQL runs a script.
func (s *Server) SQL(script string) string {
	return s.Run(script, "psql", "--set=ON_ERROR_STOP=1", "--no-psqlrc", s.URL)
}

// Run returns what one of PostgreSQL's programs prints for some input.
func (s *Server) Run(input, name string, args ...string) string {
	s.t.Helper()
	command := s.command(name, args...)
	command.Stdin = strings.NewReader(input)
	output, err := command.CombinedOutput()
	if err != nil {
		s.t.Fatalf("%s: %v\n%s", name, err, output)
	}
	return string(output)
}

func (s *Server) command(name string, args ...string) *exec.Cmd {
	command := exec.Command(filepath.Join(s.bin, name), args...)
	command.Dir = os.TempDir()
	if os.Getuid() == 0 {
		command.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: nobody, Gid: nobody}}
	}
	return command
}
