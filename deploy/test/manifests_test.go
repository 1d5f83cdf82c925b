//go:build linux

// Package test checks the files in deploy/ without a container engine.
package test

import (
	"bytes"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/compose-spec/compose-go/v2/cli"
	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/runtime/serializer"
)

var programs = []string{"gateway", "platform", "dynamicmerger", "auction", "retail"}

// container is what a manifest gives one of our programs.
type container struct {
	args, env []string
	// files maps paths within it to the secrets that they hold.
	files map[string]string
	// probes holds the URLs that must answer.
	probes []string
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func run(t *testing.T, name string, args ...string) string {
	t.Helper()
	command := exec.Command(name, args...)
	command.Env = append(os.Environ(), "GOWORK=")
	output, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", name, err, output)
	}
	return string(output)
}

func makeSecrets(t *testing.T) (dir string) {
	dir = t.TempDir()
	run(t, "../make-secrets", dir)
	return dir
}

// compose loads the file as Docker does, which checks it against the schema. dir has its secrets.
func compose(t *testing.T, dir string) map[string]container {
	options := must(cli.NewProjectOptions([]string{"../compose.yaml"}, cli.WithWorkingDirectory(dir), cli.WithEnvFiles(), cli.WithDotEnv))
	project, err := options.LoadProject(t.Context())
	check(t, err)
	containers := map[string]container{}
	for name, s := range project.Services {
		for _, port := range s.Ports {
			if port.HostIP != "127.0.0.1" {
				t.Errorf("%s publishes a port beyond loopback", name)
			}
		}
		if s.Image != "mergerlab" {
			continue
		}
		c := container{args: s.Command, files: map[string]string{}}
		for variable, value := range s.Environment {
			c.env = append(c.env, variable+"="+*value)
		}
		for _, secret := range s.Secrets {
			c.files[secret.Target] = project.Secrets[secret.Source].File
		}
		containers[name] = c
	}
	if len(containers) != len(programs) || len(project.Services) != len(programs)+3 {
		t.Fatal(project.ServiceNames())
	}
	return containers
}

// decode refuses unknown and repeated fields.
func decode(document []byte) (runtime.Object, error) {
	scheme := runtime.NewScheme()
	must(0, appsv1.AddToScheme(scheme))
	must(0, corev1.AddToScheme(scheme))
	object, _, err := serializer.NewCodecFactory(scheme, serializer.EnableStrict).UniversalDeserializer().Decode(document, nil, nil)
	return object, err
}

// kubernetes takes the secrets to be made as docs/deployment.md says.
func kubernetes(t *testing.T, dir string) map[string]container {
	containers, listed := map[string]container{}, string(must(os.ReadFile("../kubernetes/kustomization.yaml")))
	for _, name := range programs {
		first, second, _ := bytes.Cut(must(os.ReadFile("../kubernetes/"+name+".yaml")), []byte("\n---\n"))
		deployment, service := must(decode(first)).(*appsv1.Deployment), must(decode(second)).(*corev1.Service)
		if _, err := decode(bytes.Replace(first, []byte("livenessProbe"), []byte("livenessprobe"), 1)); err == nil {
			t.Error("a misspelt field is accepted")
		}
		pod := deployment.Spec.Template
		program, ports := pod.Spec.Containers[0], map[string]int32{}
		for _, port := range program.Ports {
			ports[port.Name] = port.ContainerPort
		}
		if port := service.Spec.Ports[0]; service.Name != name || port.Port != ports[port.TargetPort.StrVal] || !strings.Contains(listed, name+".yaml") ||
			!maps.Equal(service.Spec.Selector, pod.Labels) || !maps.Equal(deployment.Spec.Selector.MatchLabels, pod.Labels) {
			t.Errorf("%s: its service, selectors and pods do not fit together", name)
		}
		if limits := program.Resources.Limits; limits.Cpu().IsZero() || limits.Memory().IsZero() || !*pod.Spec.SecurityContext.RunAsNonRoot {
			t.Errorf("%s has no limits, or may run as root", name)
		}
		c := container{args: program.Args, files: map[string]string{}}
		for _, probe := range []*corev1.Probe{program.StartupProbe, program.LivenessProbe, program.ReadinessProbe} {
			c.probes = append(c.probes, url(string(probe.HTTPGet.Scheme), ports[probe.HTTPGet.Port.StrVal], probe.HTTPGet.Path))
		}
		for _, variable := range program.Env {
			from := variable.ValueFrom.SecretKeyRef
			c.env = append(c.env, variable.Name+"="+map[string]string{"mergerlab-database url": "postgres://mergerlab@postgres/mergerlab"}[from.Name+" "+from.Key])
		}
		for _, path := range must(filepath.Glob(dir + "/secrets/*")) {
			c.files[filepath.Join(program.VolumeMounts[0].MountPath, filepath.Base(path))] = path
		}
		containers[name] = c
	}
	return containers
}

func TestTheManifestsDecodeStrictly(t *testing.T) {
	dir := makeSecrets(t)
	byCompose, byKubernetes := compose(t, dir), kubernetes(t, dir)
	for _, name := range programs {
		if a, b := byCompose[name], byKubernetes[name]; strings.Join(a.args, " ") != strings.Join(b.args, " ") || !maps.Equal(a.files, b.files) {
			t.Errorf("%s differs: %v and %v", name, a, b)
		}
	}
}
