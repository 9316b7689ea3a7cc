// Package datasets finds the public data sets that some tests and benchmarks read.
package datasets

import (
	"os"
	"path/filepath"
	"testing"
)

// Path returns the path of a file or folder under $GRAPHLEARN_DATA, and skips the test where that is unset.
func Path(t testing.TB, elem ...string) string {
	t.Helper()
	dir := os.Getenv("GRAPHLEARN_DATA")
	if dir == "" {
		t.Skipf("needs the data set %s: set GRAPHLEARN_DATA to the folder that holds it", filepath.Join(elem...))
	}
	path := filepath.Join(append([]string{dir}, elem...)...)
	if _, err := os.Stat(path); err != nil {
		t.Fatalf("GRAPHLEARN_DATA is set, but: %v", err)
	}
	return path
}
