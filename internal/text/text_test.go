package text

import "testing"

func TestIDs(t *testing.T) {
	for name, want := range map[string]string{"1.0": "1", "-2.00": "-2", "007": "007", "1.10": "1.10", "v1.0": "v1.0", ".0": ".0", "NA": "NA", "e\u0301": "é"} {
		if got := ID(name); got != want {
			t.Errorf("ID(%q) = %q, want %q", name, got, want)
		}
	}
}
