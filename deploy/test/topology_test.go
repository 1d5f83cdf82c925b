//go:build linux

package test

import (
	"bytes"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/mergerlab/mergerlab/internal/pgtest"
)

// rootVariable tells the test's second run where the image's files are.
const rootVariable = "MERGERLAB_TEST_ROOTFS"

// TestTheTopologyRuns runs itself again in namespaces of its own, whose only network is loopback. There, each program
// runs in the image's files as the image's user, with exactly the arguments and variables of a manifest.
func TestTheTopologyRuns(t *testing.T) {
	if root := os.Getenv(rootVariable); root != "" {
		raiseLoopback(t)
		check(t, syscall.Mount("proc", root+"/proc", "proc", 0, ""))
		t.Run("compose", func(t *testing.T) { runTopology(t, root, compose, true) })
		t.Run("kubernetes", func(t *testing.T) { runTopology(t, root, kubernetes, false) })
		return
	}
	if os.Getenv("MERGERLAB_TEST_POSTGRES") == "" || os.Getuid() != 0 {
		t.Skip("it needs root, and MERGERLAB_TEST_POSTGRES")
	}
	root := t.TempDir()
	run(t, "../rootfs", root)
	t.Log("the image's files take", run(t, "du", "-sh", root))
	check(t, os.Mkdir(root+"/proc", 0o755))
	check(t, os.WriteFile(root+"/etc/hosts", []byte("127.0.0.1 postgres collector "+strings.Join(programs, " ")+"\n"), 0o644))
	again := exec.Command(os.Args[0], "-test.run=TestTheTopologyRuns", "-test.v", "-test.timeout=5m")
	again.Env, again.SysProcAttr = append(os.Environ(), rootVariable+"="+root), &syscall.SysProcAttr{Unshareflags: syscall.CLONE_NEWNET | syscall.CLONE_NEWNS}
	output, err := again.CombinedOutput()
	if t.Log(string(output)); err != nil {
		t.Fatal(err)
	}
}

func raiseLoopback(t *testing.T) {
	socket, request := must(unix.Socket(unix.AF_INET, unix.SOCK_DGRAM, 0)), must(unix.NewIfreq("lo"))
	request.SetUint16(unix.IFF_UP)
	check(t, unix.IoctlIfreq(socket, unix.SIOCSIFFLAGS, request))
	check(t, unix.Close(socket))
}

func url(scheme string, port int32, path string) string {
	return fmt.Sprintf("%s://127.0.0.1:%d%s", strings.ToLower(scheme), port, path)
}

// inImage prepares the Dockerfile's entry point, with its variables and its user.
func inImage(t *testing.T, root string, env []string, args ...string) *exec.Cmd {
	line := func(pattern string) string {
		return string(regexp.MustCompile("(?m)^" + pattern + "$").FindSubmatch(must(os.ReadFile("../Dockerfile")))[1])
	}
	var user syscall.Credential
	if must(fmt.Sscanf(line("USER (.*)"), "%d:%d", &user.Uid, &user.Gid)); user.Uid == 0 {
		t.Fatal("the image runs as root")
	}
	command := exec.CommandContext(t.Context(), line(`ENTRYPOINT \["(.*)"\]`), args...)
	command.Env, command.Dir = append(strings.Fields(line("ENV (.*)")), env...), "/"
	command.SysProcAttr = &syscall.SysProcAttr{Chroot: root, Credential: &user}
	return command
}

// collect stands in for the collector, and returns a function that gives all that it was sent.
func collect(t *testing.T) func() string {
	var (
		mu   sync.Mutex
		sent bytes.Buffer
	)
	collector := &http.Server{Handler: http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		mu.Lock()
		defer mu.Unlock()
		_, _ = sent.ReadFrom(r.Body)
	})}
	port := regexp.MustCompile(`http: \{endpoint: "0.0.0.0(:\d+)"`).FindSubmatch(must(os.ReadFile("../collector.yaml")))[1]
	listener := must(net.Listen("tcp", "127.0.0.1"+string(port)))
	go func() { _ = collector.Serve(listener) }()
	t.Cleanup(func() { check(t, collector.Close()) })
	return func() string {
		mu.Lock()
		defer mu.Unlock()
		return sent.String()
	}
}

func runTopology(t *testing.T, root string, load func(*testing.T, string) map[string]container, traced bool) {
	dir, spans := makeSecrets(t), collect(t)
	pgtest.Start(t, 5432).SQL("CREATE DATABASE mergerlab")
	containers, running := load(t, dir), map[string]*exec.Cmd{}
	for name, c := range containers {
		for path, source := range c.files {
			run(t, "install", "-D", fmt.Sprintf("--mode=%o", must(os.Stat(source)).Mode()), source, filepath.Join(root, path))
		}
		running[name] = inImage(t, root, c.env, c.args...)
	}
	for _, command := range running {
		command.Stderr = t.Output()
		check(t, command.Start())
	}

	key, trusted := strings.Fields(string(must(os.ReadFile(dir + "/secrets/api-keys"))))[1], x509.NewCertPool()
	trusted.AppendCertsFromPEM(must(os.ReadFile(dir + "/secrets/tls.crt")))
	web := &http.Client{Transport: &http.Transport{TLSClientConfig: &tls.Config{RootCAs: trusted}}}
	await := func(address, key string, status int, want string) {
		t.Helper()
		for start, got := time.Now(), ""; !strings.HasPrefix(got, fmt.Sprint(status)) || !strings.Contains(got, want); time.Sleep(20 * time.Millisecond) {
			request := must(http.NewRequestWithContext(t.Context(), http.MethodGet, address, nil))
			request.Header.Set("Authorization", "Bearer "+key)
			if response, err := web.Do(request); err == nil {
				got = response.Status + string(must(io.ReadAll(response.Body)))
				check(t, response.Body.Close())
			}
			if time.Since(start) > 30*time.Second {
				t.Fatalf("%s gives %.500s", address, got)
			}
		}
	}
	gateway := url("https", 8080, "")
	await(gateway+"/readyz", "", http.StatusOK, `"jobs":"SERVING"`)
	await(gateway+"/v1/operations", "", http.StatusUnauthorized, "API key")
	for _, c := range containers {
		for _, probe := range c.probes {
			await(probe, "", http.StatusOK, "")
		}
	}
	solve := func(want string, args ...string) {
		t.Helper()
		submit := inImage(t, root, []string{"MERGERLAB_API_KEY=" + key}, append([]string{"jobs", "submit", "--server=retail:9094", "--tls-ca=/run/secrets/tls.crt"}, args...)...)
		await(gateway+"/v1/"+strings.TrimSpace(string(must(submit.Output()))), key, http.StatusOK, want)
	}
	stop := func(name string) {
		check(t, running[name].Process.Signal(syscall.SIGTERM))
		check(t, running[name].Wait())
	}
	solve(`"surplus_change"`, "--example=magazines")
	stop("platform")
	await(gateway+"/readyz", "", http.StatusServiceUnavailable, `"platform":"NOT_SERVING","retail":"SERVING"`)
	solve("JOB_STATE_SUCCEEDED", "--example=capital-policies")
	solve("JOB_STATE_SUCCEEDED", "--example=retail-describe")
	solve(`"sat_solver":"cadical"`, "--example=auction-withholding")
	for _, name := range programs {
		if name != "platform" {
			stop(name)
		}
		if traced && !strings.Contains(spans(), "mergerlab-"+name) {
			t.Error("there is no span from", name)
		}
	}
	if output, err := inImage(t, root, nil, "run", "--example=coffee").CombinedOutput(); err != nil {
		t.Errorf("%v: %s", err, output)
	}
	solver := inImage(t, root, nil, "--version")
	solver.Path = "/bin/cadical"
	must(solver.Output())
}
