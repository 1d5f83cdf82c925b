package main

import (
	"crypto/sha256"
	"encoding/json"
	"flag"
	"fmt"
	"hash"
	"io/fs"
	"maps"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/mergerlab/mergerlab/examples"
	"github.com/mergerlab/mergerlab/internal/calltest"
)

var record = flag.Bool("record", false, "write the examples' results to testdata/recorded, in place of checking them")

// fieldDigests holds a digest for each field of a result, such as products.price_after, over all its rows.
type fieldDigests map[string]hash.Hash

func (c fieldDigests) add(field, row string, value any) {
	switch v := value.(type) {
	case map[string]any:
		for name, inner := range v {
			c.add(strings.TrimPrefix(field+"."+name, "."), row, inner)
		}
	case []any:
		c.note(field, row, len(v))
		for k, inner := range v {
			c.add(field+"[]", fmt.Sprint(row, "/", k), inner)
		}
	default:
		c.note(field, row, v)
	}
}

func (c fieldDigests) note(field, row string, value any) {
	if c[field] == nil {
		c[field] = sha256.New()
	}
	fmt.Fprintln(c[field], row, value)
}

// digests returns a line for each field of a JSON result.
func digests(t *testing.T, result string) (lines []string) {
	decoder := json.NewDecoder(strings.NewReader(result))
	decoder.UseNumber()
	var whole any
	if err := decoder.Decode(&whole); err != nil {
		t.Fatal(err)
	}
	c := fieldDigests{}
	c.add("", "", whole)
	for _, field := range slices.Sorted(maps.Keys(c)) {
		lines = append(lines, fmt.Sprintf("%s %.8x\n", field, c[field].Sum(nil)))
	}
	return lines
}

// The results come to 27 MB, so the record holds digests. A result may gain fields, but no recorded digit may change.
func TestEveryExampleGivesItsRecordedResult(t *testing.T) {
	calltest.Long(t)
	if runtime.GOARCH != "amd64" {
		t.Skip("the results were recorded on amd64, and other processors round differently")
	}
	files, _ := fs.Glob(examples.Files, "*.yaml")
	for _, file := range files {
		name := strings.TrimSuffix(file, ".yaml")
		t.Run(name, func(t *testing.T) {
			result, _ := expect(t, 0, "run", "--example", name, "--format", "json")
			got := digests(t, result)
			path := "testdata/recorded/" + name + ".txt"
			if *record {
				write(t, path, strings.Join(got, ""))
			}
			for line := range strings.Lines(read(t, path)) {
				if !slices.Contains(got, line) {
					t.Errorf("%s is not as recorded", strings.Fields(line)[0])
				}
			}
		})
	}
}
