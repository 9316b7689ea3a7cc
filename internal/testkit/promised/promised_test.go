package promised

import (
	"os"
	"path/filepath"
	"testing"
)

type failures struct {
	testing.TB
	count int
}

func (f *failures) Errorf(string, ...any) { f.count++ }

func TestARemovalFailsEvenWhileUpdating(t *testing.T) {
	path := filepath.Join(t.TempDir(), "list.txt")
	if err := os.WriteFile(path, []byte("kept\nremoved\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, step := range []struct {
		updating string
		want     int
	}{{"", 2}, {"1", 1}, {"", 1}} {
		t.Setenv("GRAPHLEARN_PROMISE", step.updating)
		seen := &failures{TB: t}
		if Check(seen, path, []string{"kept", "new"}); seen.count != step.want {
			t.Errorf("updating %q: %d failures, want %d", step.updating, seen.count, step.want)
		}
	}
}
