package e2e

import (
	"os/exec"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/mergerlab/mergerlab/internal/daemon"
)

const module = "github.com/mergerlab/mergerlab"

// solverLibraries are the large libraries for jobs, tables and charts, which only a server that solves needs.
var solverLibraries = []string{
	"modernc.org/sqlite",
	"github.com/riverqueue/river",
	"github.com/jackc/pgx",
	"github.com/parquet-go/parquet-go",
	"github.com/xuri/excelize",
	"gonum.org/v1/plot",
}

func TestTheGatewayLinksNoServiceAndNoLibraryForSolving(t *testing.T) {
	linked := linkedPackages(t, module+"/gateway/cmd/mergerlab-gateway")
	if !slices.Contains(linked, module+"/gateway") {
		t.Fatalf("the gateway is not among its own program's packages: %v", linked)
	}
	for _, unwanted := range slices.Concat(solverLibraries, []string{module + "/services"}) {
		if found := packagesUnder(unwanted, linked); len(found) > 0 {
			t.Errorf("the gateway links %v", found)
		}
	}
}

func TestAServiceLinksNeitherTheGatewayNorAnotherService(t *testing.T) {
	for _, family := range daemon.Families {
		t.Run(family, func(t *testing.T) {
			own := module + "/services/" + family
			linked := linkedPackages(t, own+"/cmd/mergerlab-"+family)

			// If a library moved to another path, the test of the gateway would pass for no reason.
			for _, library := range solverLibraries {
				if len(packagesUnder(library, linked)) == 0 {
					t.Errorf("the service does not link %s; correct solverLibraries", library)
				}
			}
			if found := packagesUnder(module+"/gateway", linked); len(found) > 0 {
				t.Errorf("the service links %v", found)
			}
			for _, name := range packagesUnder(module+"/services", linked) {
				if !isUnder(own, name) && !slices.Contains(reportNames, path.Base(name)) {
					t.Errorf("the service links %s, which is another service's and is not among reportNames", name)
				}
			}
		})
	}
}

// reportNames are the names of the packages that only word results: a method's report, a service's list of reports, and
// the phrases that several reports share. Any server can make the report of any method, so every server links them.
var reportNames = []string{"report", "reports", "wording"}

// linkedPackages returns the import paths of a program and of all that it imports, directly or not.
func linkedPackages(t *testing.T, program string) []string {
	t.Helper()
	var complaints strings.Builder
	command := exec.CommandContext(t.Context(), "go", "list", "-deps", program)
	command.Stderr = &complaints
	output, err := command.Output()
	if err != nil {
		t.Fatalf("go list: %v\n%s", err, &complaints)
	}
	return strings.Fields(string(output))
}

func packagesUnder(root string, names []string) []string {
	var found []string
	for _, name := range names {
		if isUnder(root, name) {
			found = append(found, name)
		}
	}
	return found
}

func isUnder(root, name string) bool { return name == root || strings.HasPrefix(name, root+"/") }
