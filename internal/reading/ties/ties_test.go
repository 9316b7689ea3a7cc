package ties

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/graphlearn/graphlearn/schema"
)

// listed is a source written as "a-b c-d".
type listed string

func (l listed) ReadTies(_ context.Context, yield func(source, target string) error) error {
	for tie := range strings.FieldsSeq(string(l)) {
		source, target, _ := strings.Cut(tie, "-")
		if err := yield(source, target); err != nil {
			return err
		}
	}
	return nil
}

func players(ids string) schema.IDs { return schema.IDs{Text: strings.Fields(ids)} }

func TestDirectionRepeatsAndSelfTiesArePassedOver(t *testing.T) {
	got, warnings, err := Read(t.Context(), listed("e\u0301-a b-a a-b b-b a-y x-y y-a B-a"), "--known-ties", players("a b \u00e9"))
	if err != nil || fmt.Sprint(got) != "[[{0 1 0} {0 2 0}]]" {
		t.Fatalf("got %v, %v", got, err)
	}
	want := `--known-ties: left out 4 ties to 3 ids that the table lacks, such as "B", "x", "y"; it has "B" where the table has "b"`
	if !slices.Equal(warnings, []string{want}) {
		t.Errorf("got %q", warnings)
	}
}

func TestEachPartitionGetsTheTiesBetweenItsOwnPlayers(t *testing.T) {
	got, warnings, err := Read(t.Context(), listed("a-b b-c c-d d-a d-b"), "--possible-ties", players("b d"), players("a b c"), players("x y"))
	if err != nil || fmt.Sprint(got) != "[[{0 1 0}] [{0 1 0} {1 2 0}] []]" || got[2] == nil {
		t.Fatalf("got %v, %v", got, err)
	}
	if !slices.Equal(warnings, []string{"--possible-ties: left out 2 ties between players of different partitions"}) {
		t.Errorf("got %q", warnings)
	}
}

func TestNumbersMatchOnlyAsTheyArePrinted(t *testing.T) {
	got, warnings, err := Read(t.Context(), listed("0-7 007-9000000000 +7-0 00-7 8-7"), "--known-ties", players("0 007 7 9000000000"))
	if err != nil || fmt.Sprint(got) != "[[{0 2 0} {1 3 0}]]" || !strings.Contains(warnings[0], "3 ties to 3 ids") {
		t.Errorf("got %v, %q, %v", got, warnings, err)
	}
}

func TestNoMatchNamesItsCause(t *testing.T) {
	for source, words := range map[listed]string{
		`"42"-"43"`: `it has "\"42\"" where the table has "42"`,
		"42.0-43.0": `it has "42.0" where the table has "42"`,
		"042-043":   `it has "042" where`,
		"c42-c43":   `it names "c42", "c43", and the table has "42", "43", "44"`,
		"42-42":     "two different players",
		"":          "check that it is loaded",
		"42-44":     "of the same partition",
	} {
		_, _, err := Read(t.Context(), source, "--known-ties", players("42 43"), players("44"))
		if !errors.Is(err, schema.ErrInvalid) || !strings.Contains(err.Error(), words) {
			t.Errorf("%s: got %v, want %s", source, err, words)
		}
	}
}

func TestManyStrangersAreCountedWhateverTheirOrder(t *testing.T) {
	rows := []string{"a-b"}
	for i := range 3 * kept {
		rows = append(rows, fmt.Sprintf("a-x%03d", i), fmt.Sprintf("x%03d-b", i))
	}
	for range 2 {
		slices.Reverse(rows)
		_, warnings, _ := Read(t.Context(), listed(strings.Join(rows, " ")), "--known-ties", players("a b"))
		if want := `600 ties to 300 ids that the table lacks, such as "x000", "x001", "x002"`; !strings.HasSuffix(warnings[0], want) {
			t.Errorf("got %q", warnings)
		}
	}
}
