// Package promised holds a release to what earlier ones offered, for tests.
package promised

import (
	"os"
	"slices"
	"strings"
	"testing"
)

// Check compares what is offered today with the list at path, one promise a line.
// It fails for each line that is no longer offered, and for each offer not yet
// listed. With GRAPHLEARN_PROMISE set it adds those; it never removes a line.
func Check(t testing.TB, path string, offered []string) {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	listed := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' })
	for _, line := range missing(listed, offered) {
		t.Errorf("promised in %s, but removed or changed: %s", path, line)
	}
	added := missing(offered, listed)
	if os.Getenv("GRAPHLEARN_PROMISE") == "" {
		for _, line := range added {
			t.Errorf("new, and promised for good once released; run make promise to list it: %s", line)
		}
		return
	}
	all := slices.Compact(slices.Sorted(slices.Values(append(listed, added...))))
	if err := os.WriteFile(path, []byte(strings.Join(all, "\n")+"\n"), 0o644); err != nil {
		t.Fatal(err)
	}
}

func missing(wanted, from []string) []string {
	return slices.DeleteFunc(slices.Clone(wanted), func(line string) bool { return slices.Contains(from, line) })
}
