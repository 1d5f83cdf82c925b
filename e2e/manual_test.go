package e2e

import (
	"cmp"
	"flag"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/mergerlab/mergerlab/internal/calltest"
)

var runDocs = flag.Bool("docs", false, "run the commands in the manual, as make test-docs does")

var (
	block   = regexp.MustCompile("(?ms)^(<!-- not run: [^\n]*\n)?```(\\w*)\n(.*?)^```$")
	link    = regexp.MustCompile(`\]\(([^)#:]*)(?:#([^)]*))?\)`)
	heading = regexp.MustCompile(`(?m)^#+ (.*)`)
	// A scenario whose first line is like "# name.yaml" is saved under that name.
	savedAs = regexp.MustCompile(`^# (\S+\.yaml)\n`)
)

// pages returns the manual's text by its paths.
func pages() map[string]string {
	text := map[string]string{}
	for _, path := range append(must(filepath.Glob("../docs/*.md")), "../README.md") {
		text[path] = string(must(os.ReadFile(path)))
	}
	return text
}

// anchors returns those that GitHub gives to a page's headings.
func anchors(page string) (list []string) {
	for _, h := range heading.FindAllStringSubmatch(block.ReplaceAllString(page, ""), -1) {
		list = append(list, strings.ReplaceAll(regexp.MustCompile(`[^\w -]`).ReplaceAllString(strings.ToLower(h[1]), ""), " ", "-"))
	}
	return list
}

func TestTheManualsLinksLeadSomewhere(t *testing.T) {
	text := pages()
	for path, page := range text {
		for _, l := range link.FindAllStringSubmatch(page, -1) {
			target := filepath.Join(filepath.Dir(path), cmp.Or(l[1], filepath.Base(path)))
			if _, err := os.Stat(target); err != nil || l[2] != "" && !slices.Contains(anchors(text[target]), l[2]) {
				t.Errorf("%s: %s", path, l[0])
			}
		}
		if name := filepath.Base(path); name != "README.md" && !strings.Contains(text["../README.md"], "(docs/"+name+")") {
			t.Errorf("the README does not list %s", name)
		}
	}
}

// prelude stands in for the commands that other checks run or that take minutes. It makes sure that what they name exists.
const prelude = `set -euo pipefail
trap 'kill $(jobs -p) 2>/dev/null || true; wait' EXIT
make() { command make -C "$CLONE" --dry-run "$@"; }
pip() { test -f "${2:?}/pyproject.toml"; }
go() {
	if [[ $1 == install ]]; then GOBIN=$PWD command go -C "$CLONE" "$@"; return; fi
	local pattern=. previous= folders=()
	for word in "$@"; do
		if [[ $previous == -run || $previous == -bench ]]; then pattern=$word; fi
		if [[ $word == ./* ]]; then folders+=("$CLONE/${word%/...}"); fi
		previous=$word
	done
	for folder in "${folders[@]}"; do
		grep -rhoP --include='*_test.go' '^func \K(Test|Benchmark)\w+' "$folder" | grep -E "$pattern"
	done
}
serving() { for _ in {1..300}; do command curl -sf 127.0.0.1:8080/readyz && return; sleep 0.1; done; false; }
curl() { command curl --fail-with-body "$@"; }
`

// script joins a page's blocks of commands, and counts them.
func script(page string) (commands string, n int) {
	for _, b := range block.FindAllStringSubmatch(page, -1) {
		switch skipped, language, body := b[1] != "", b[2], b[3]; {
		case skipped:
		case language == "sh":
			body = regexp.MustCompile(`(?m)^mergerlab serve &.*$`).ReplaceAllString(body, "$0\nserving")
			body = regexp.MustCompile(`(?m)^(.*?) +# exits with (\d)$`).ReplaceAllString(body, `status=0; $1 || status=$$?; test $$status = $2`)
			commands, n = commands+body, n+1
		case language == "python":
			commands, n = commands+"python - <<'END OF BLOCK'\n"+body+"END OF BLOCK\n", n+1
		case language == "yaml" && savedAs.MatchString(body):
			commands += fmt.Sprintf("cat > %s <<'END OF BLOCK'\n%sEND OF BLOCK\n", savedAs.FindStringSubmatch(body)[1], body)
		}
	}
	return commands, n
}

// thirdPartyFiles gives the path under MERGERLAB_TESTDATA of each file that the manual expects its reader to have.
var thirdPartyFiles = map[string]string{
	"open_prices.csv":         "fcc-stations/open_prices.csv",
	"Domain.csv":              "fcc-2013/domains.csv",
	"Interference_Paired.csv": "fcc-2013/interferences.csv",
}

func TestTheManualsCommandsRun(t *testing.T) {
	if !*runDocs {
		t.Skip("make test-docs runs it")
	}
	clone := must(filepath.Abs(".."))
	for path, page := range pages() {
		commands, n := script(page)
		if n == 0 {
			continue
		}
		t.Run(filepath.Base(path), func(t *testing.T) {
			// A page that reads a third party's file is skipped where there is no such data.
			links := map[string]string{"clients": clone + "/clients", "examples": clone + "/examples"}
			for name, source := range thirdPartyFiles {
				if strings.Contains(commands, name) {
					links[name] = calltest.Data(t, source)
				}
			}
			// The commands call the default ports, where nobody else's server may be.
			for _, address := range []string{"127.0.0.1:8080", "127.0.0.1:9090"} {
				_ = must(net.Listen("tcp", address)).Close()
			}
			cmd := command(t, []string{"CLONE=" + clone, "XDG_DATA_HOME=" + t.TempDir(), "PATH=" + bin + ":" + os.Getenv("PATH")}, "")
			cmd.Path, cmd.Args = must(exec.LookPath("bash")), []string{"bash", "-c", prelude + "set -x\n" + commands}
			for name, target := range links {
				if err := os.Symlink(target, filepath.Join(cmd.Dir, name)); err != nil {
					t.Fatal(err)
				}
			}
			if out, err := cmd.CombinedOutput(); err != nil {
				t.Errorf("%v\n%s", err, out[max(0, len(out)-3000):])
			}
		})
	}
}
