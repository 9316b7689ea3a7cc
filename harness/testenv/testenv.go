// Package testenv is what the integration tests and benchmarks share: the
// servers that `make up` starts, a private corner of each for a test, and the
// graphlearn binary.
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

func required(t testing.TB, name string) string {
	t.Helper()
	value := os.Getenv(name)
	if value == "" {
		t.Fatalf("%s is not set: run `make test`, or `make up` and `source .dev/env`", name)
	}
	return value
}
