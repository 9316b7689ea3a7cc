package postgres

import (
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/graphlearn/graphlearn/internal/testkit/mutate"
)

func FuzzSplitName(f *testing.F) {
	for _, seed := range mutate.Seeds(1000, "public", "My Data", `a."b"`, `"`, `""`, " . ") {
		f.Add(seed, "actions")
	}
	f.Fuzz(func(t *testing.T, schema, name string) {
		if parts := splitName(schema); len(parts) == 0 || len(parts) > 1+strings.Count(schema, ".") {
			t.Fatalf("%q gave %+v", schema, parts)
		}
		if strings.Contains(schema+name, "\x00") {
			return // Sanitize drops it
		}
		quoted := pgx.Identifier{schema, name}.Sanitize()
		if got := splitName(quoted); !slices.Equal(got, []namePart{{schema, true}, {name, true}}) {
			t.Fatalf("%s gave %+v", quoted, got)
		}
	})
}
