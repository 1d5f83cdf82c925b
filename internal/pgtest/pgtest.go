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

// nobody runs the server for root, which PostgreSQL refuses.
const nobody = 65534

// Server listens on loopback, and trusts its user mergerlab.
type Server struct {
	URL string

	t        testing.TB
	bin, dir string
	port     int
}

// Start skips the test unless MERGERLAB_TEST_POSTGRES is the folder of initdb. A port of 0 picks a free one.
func Start(t testing.TB, port int) *Server {
	t.Helper()
	s := &Server{t: t, bin: os.Getenv("MERGERLAB_TEST_POSTGRES"), port: port}
	if s.bin == "" {
		t.Skip("MERGERLAB_TEST_POSTGRES is unset, so there is no PostgreSQL")
	}
	free, err := net.Listen("tcp", fmt.Sprint("127.0.0.1:", port))
	if err != nil {
		t.Fatal(err)
	}
	s.port, s.dir = free.Addr().(*net.TCPAddr).Port, s.Folder()
	if err := free.Close(); err != nil {
		t.Fatal(err)
	}
	s.URL = fmt.Sprintf("postgres://mergerlab@127.0.0.1:%d/postgres?sslmode=disable", s.port)
	s.Run("", "initdb", "--pgdata", s.dir, "--username=mergerlab", "--auth=trust", "--no-sync", "--no-locale", "--encoding=UTF8")
	t.Cleanup(func() { _ = s.command("pg_ctl", "stop", "--pgdata", s.dir, "--mode=immediate").Run() }) // It may be down.
	s.Restart()
	return s
}

// Folder returns a new one that the server can write.
func (s *Server) Folder() string {
	dir, err := os.MkdirTemp("", "postgres")
	if s.t.Cleanup(func() { _ = os.RemoveAll(dir) }); err != nil {
		s.t.Fatal(err)
	}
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

// Crash stops it with no checkpoint, as a loss of its machine would.
func (s *Server) Crash() { s.Run("", "pg_ctl", "stop", "--pgdata", s.dir, "--mode=immediate") }

// Restart starts it.
func (s *Server) Restart() {
	s.Run("", "pg_ctl", "start", "--pgdata", s.dir, "--log", filepath.Join(s.dir, "log"),
		fmt.Sprintf("--options=-c listen_addresses=127.0.0.1 -c port=%d -c unix_socket_directories=''", s.port))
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
	if command.Dir = os.TempDir(); os.Getuid() == 0 {
		command.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: nobody, Gid: nobody}}
	}
	return command
}
