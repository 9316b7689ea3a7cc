// Package testenv is what the integration tests and benchmarks share: the
// servers that `make up` starts, a private corner of each for a test, the
// graphlearn binary and the public data sets.
//
// A server that is absent fails the test, so use this package under a build tag.
package testenv

import (
	"crypto/rand"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

// Root is the folder of the checkout.
func Root() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..")
}

// Unique returns a lower-case identifier that starts with prefix and that no other test has.
func Unique(prefix string) string {
	return prefix + "_" + strings.ToLower(rand.Text()[:12])
}

// Data returns the path of a file or folder under $GRAPHLEARN_DATA, and skips the test where that is unset.
func Data(t testing.TB, elem ...string) string {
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

func required(t testing.TB, name string) string {
	t.Helper()
	value := os.Getenv(name)
	if value == "" {
		t.Fatalf("%s is not set: run `make test`, or `make up` and `source .dev/env`", name)
	}
	return value
}
