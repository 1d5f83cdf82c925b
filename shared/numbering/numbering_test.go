package numbering_test

import (
	"fmt"
	"testing"

	"github.com/mergerlab/mergerlab/shared/numbering"
)

func ExampleOf() {
	var firms numbering.Of[string]
	var owners []int
	for _, name := range []string{"Ford", "Fiat", "Ford", "Audi", "Fiat"} {
		owners = append(owners, firms.Number(name))
	}
	fmt.Println(owners, firms.Keys)
	// Output: [0 1 0 2 1] [Ford Fiat Audi]
}

func TestLookupFindsOnlyNumberedKeysAndAddsNone(t *testing.T) {
	var firms numbering.Of[string]
	if _, known := firms.Lookup("Ford"); known {
		t.Error("an empty numbering knows a key")
	}

	firms.Number("Ford")
	firms.Number("Fiat")
	for want, name := range []string{"Ford", "Fiat"} {
		if got, known := firms.Lookup(name); !known || got != want {
			t.Errorf("%s has the number %d (known: %v), want %d", name, got, known, want)
		}
	}
	if _, known := firms.Lookup("Audi"); known || len(firms.Keys) != 2 {
		t.Errorf("after looking up a new key, it is known: %v, and the keys are %v", known, firms.Keys)
	}
}
