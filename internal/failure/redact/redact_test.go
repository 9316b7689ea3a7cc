package redact

import "testing"

func TestPasswords(t *testing.T) {
	for text, want := range map[string]string{
		`at postgres://me:s3cret@db:5432/x now`:    `at postgres://me:xxxxx@db:5432/x now`,
		`neo4j://me:un@escaped/one@host`:           `neo4j://me:xxxxx@host`,
		`postgres://db/x?password=s3cret&user=me`:  `postgres://db/x?password=xxxxx&user=me`,
		`host=db PASSWORD = 'two \' words' port=1`: `host=db PASSWORD = xxxxx port=1`,
		`wrong password for bolt://host:7687`:      `wrong password for bolt://host:7687`,
	} {
		if got := Passwords(text); got != want {
			t.Errorf("Passwords(%q) = %q, want %q", text, got, want)
		}
	}
}
