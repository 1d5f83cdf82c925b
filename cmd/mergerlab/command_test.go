package main

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/calltest"
	"github.com/mergerlab/mergerlab/internal/scenario"
)

// expect runs a command line, and returns its standard output and error.
func expect(t *testing.T, status int, args ...string) (stdout, stderr string) {
	t.Helper()
	var out, log strings.Builder
	if got := execute(t.Context(), args, &out, &log); got != status {
		t.Fatalf("mergerlab %q: status %d, want %d\n%s", args, got, status, &log)
	}
	return out.String(), log.String()
}

func read(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func write(t *testing.T, path, content string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
}

func TestEveryMethodHasAnExampleThatRunsBuiltInAndCopied(t *testing.T) {
	t.Chdir(t.TempDir())
	list, _ := expect(t, 0, "examples")
	copies := ""
	for line := range strings.Lines(list) {
		name := strings.Fields(line)[0]
		path, _ := expect(t, 0, "examples", "--copy", name, "my deals")
		if testing.Short() && slices.Contains([]string{"capital-search", "radio-estimation", "retail-estimate"}, name) { // They are long.
			copies += read(t, strings.TrimSpace(path))
			continue
		}
		builtIn, log := expect(t, 0, "run", "--example", name, "--format", "json", "--report", "reports/"+name+".html")
		if page := read(t, "reports/"+name+".html"); !strings.Contains(page, "<img") && !slices.Contains([]string{"auction-feasibility", "radio-history", "radio-largest"}, name) {
			t.Errorf("the report of %s has no chart", name)
		}
		original, copied := input{example: name}, input{}
		if err := errors.Join(original.load(nil, io.Discard), copied.load([]string{strings.TrimSpace(path)}, io.Discard)); err != nil {
			t.Fatal(err)
		}
		if copies += read(t, copied.path); !proto.Equal(original.Request, copied.Request) || !json.Valid([]byte(builtIn)) || log != "" {
			t.Errorf("%s: the copy differs, or the run logged %q", name, log)
		}
	}
	for method := range scenario.Methods() {
		if !strings.Contains(copies, "method: "+method+"\n") {
			t.Errorf("%s has no example", method)
		}
	}
}

func TestTheMagazineTableShowsTheFindingAndItsCaveats(t *testing.T) {
	table, _ := expect(t, 0, "run", "--example", "magazines")
	for _, want := range []string{"BMK+WAZ", "+58.31%", "-10.36%", "NOT_A_MAXIMUM_BEFORE"} {
		if !strings.Contains(table, want) {
			t.Errorf("no %q in\n%s", want, table)
		}
	}
}

func TestAResultThatDidNotConvergeIsPrintedAndSaved(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new", "results")
	table, log := expect(t, exitNotConverged, "run", "--example", "magazines", "--set", "mergers[0].firms=[ASV, BMK]", "--set", "solver.starts=1", "--out", dir)
	if !strings.Contains(table, "NOT_CONVERGED") || !strings.Contains(log, "did not converge") || strings.Count(read(t, dir+"/products.csv"), "\n") != 31 {
		t.Errorf("%s\n%s", table, log)
	}
}

func TestBadInputPrintsOnlyItsCause(t *testing.T) {
	t.Chdir(t.TempDir())
	expect(t, 0, "examples", "--copy", "coffee", ".")
	write(t, "typo.yaml", strings.Replace(read(t, "coffee.yaml"), "Brio", "Bria", 1))
	write(t, "products.csv", strings.Replace(read(t, "data/coffee.csv"), "8.40", "\x1b[31m", 1))
	for args, want := range map[string]string{
		"run":                                 "either a scenario file or --example",
		"rnu":                                 "run",
		"run --exmple coffee":                 "unknown flag",
		"run --example cofee":                 `did you mean "coffee"?`,
		"run absent.yaml":                     "absent.yaml: no such file",
		"run coffee.yaml --format xml":        "text or json",
		"run coffee.yaml --set sed=1":         `did you mean "seed"?`,
		"run coffee.yaml --server http://x:1": "not a URL",
		"run typo.yaml":                       `typo.yaml: line 11: mergers[0].firms[1]: there is no firm "Bria"`,
		"run coffee.yaml --set products.path=absent.csv":           "absent.csv: no such file",
		"run coffee.yaml --set products.path=products.csv":         `row 1 (line 2 of "products.csv"), column "price": "\x1b[31m" is not a number`,
		"run coffee.yaml --set products.path=products.csv --out .": "would overwrite products.csv",
		"run coffee.yaml --report coffee.yaml":                     "would overwrite coffee.yaml",
		"run coffee.yaml --report data":                            "is a directory",
		"examples --copy coffee":                                   "--copy NAME DIR",
		"serve --grpc nonsense":                                    "cannot use the address",
	} {
		if out, log := expect(t, exitBadInput, strings.Fields(args)...); out != "" || !strings.Contains(log, want) {
			t.Errorf("%s: printed %q and %q, want %q", args, out, log, want)
		}
	}
}

func TestCopyingKeepsEditedFiles(t *testing.T) {
	t.Chdir(t.TempDir())
	expect(t, 0, "examples", "--copy", "magazines", ".")
	write(t, "data/magazines.csv", "mine")
	expect(t, exitBadInput, "examples", "--copy", "magazines-remedy", ".")
	if _, err := os.Stat("magazines-remedy.yaml"); err == nil || read(t, "data/magazines.csv") != "mine" {
		t.Error("the refused copy wrote something")
	}
}

func TestSavedPanelsAndModelsGoIntoLaterCalls(t *testing.T) {
	t.Chdir(t.TempDir())
	expect(t, 0, "run", "--example", "retail-panel", "--out", "simulated")
	if panel := read(t, "simulated/panel.csv"); !strings.HasPrefix(panel, "market,period,firm,stores,sales,population,rent,efficiency\nM01,1988,Aster,0,,0.67,") || strings.Contains(panel, "'") {
		t.Errorf("%.200s", panel)
	}
	expect(t, 0, "run", "--example", "retail-estimate", "--set", "panel.path=simulated/panel.csv", "--set", "efficiency=", "--set", "last_stage=revenue", "--out", "fitted")
	text, _ := expect(t, 0, "run", "--example", "retail-counterfactuals", "--set", "model.path=fitted/model.json", "--set", "path_count=5", "--report", "report.html")
	if digest := fmt.Sprintf("%x", sha256.Sum256([]byte(read(t, "fitted/model.json")))); !strings.Contains(read(t, "report.html"), digest) {
		t.Error("the report lacks the model's digest")
	}
	if !strings.Contains(text, "2005           2011  no_merger") {
		t.Errorf("%.500s", text)
	}
}

func TestTheRadioExamplesReadWhatTheOnesBeforeThemSave(t *testing.T) {
	calltest.Long(t)
	t.Chdir(t.TempDir())
	expect(t, 0, "run", "--example", "radio-history", "--out", "data")
	for _, name := range []string{"stations.csv", "acquisitions.csv"} {
		if read(t, "data/"+name) != calltest.Example(t, "radio-"+name) {
			t.Errorf("the examples' %s is not the simulated one", name)
		}
	}
	expect(t, 0, "run", "--example", "radio-listeners", "--set", "products.path=data/sales.csv", "--out", "demand")
	expect(t, 0, "run", "--example", "radio-supply", "--set", "stations.path=data/sales.csv", "--set", "demand.path=demand/demand.json", "--out", "supply")
	expect(t, 0, "run", "--example", "radio-estimation", "--set", "model.path=supply/model.json", "--set", "path_count=6", "--set", "counterfactual=", "--out", "game")
	if text, _ := expect(t, 0, "run", "--example", "radio-caps", "--set", "markets=", "--set", "model.path=game/model.json", "--set", "market_names=Holt 1"); !strings.Contains(text, "cap of 5, listener test") {
		t.Errorf("%.500s", text)
	}
}
