package tabulate

import (
	"fmt"
	"strings"
	"testing"

	"github.com/graphlearn/graphlearn/schema"
)

func TestMarginsAndRowNumbersAreNoGamesOrPlayers(t *testing.T) {
	const want = "[a b c] [g1 g2] [1 3 2 8 6 4]"
	for name, rows := range map[string][]string{
		"pandas' sums":    {"player|g1|g2|All", "a|1|3|4", "b|2|8|10", "c|6|4|10", "All|9|15|24"},
		"pandas' means":   {"player|g1|g2|All", "a|1|3|2", "b|2|8|5", "c|6|4|5", "All|3|5|4"},
		"a name of one's": {"player|g1|g2|Everyone", "a|1|3|2", "b|2|8|5", "c|6|4|5", "Everyone|3|5|4"},
		"both":            {"index|player|g1|g2|Total", "0|a|1|3|4", "1|b|2|8|10", "2|c|6|4|10", "3|Total|9|15|24"},
	} {
		if table := mustBuild(t, schema.Shape{Layout: schema.LayoutWide}, rows...); show(table) != want || !strings.Contains(table.Warnings[0], "left out") {
			t.Errorf("%s: got %s with %q", name, show(table), table.Warnings)
		}
	}
	for _, heading := range []string{"", "Unnamed: 0", "__index_level_0__", "...1", "_c0", "column0", "index", "level_0", "X", "V1", "Obs", "row_nr", "#"} {
		table := mustBuild(t, schema.Shape{Layout: schema.LayoutWide}, heading+"|player|g1|g2", "1|a|1|3", "3|c|6|4", "2|b|2|8")
		if show(table) != want || !strings.Contains(table.Warnings[0], "row") {
			t.Errorf("%q: got %s with %q", heading, show(table), table.Warnings)
		}
	}
}

func TestARankingIsNoColumnOfRowNumbers(t *testing.T) {
	table := mustBuild(t, schema.Shape{Layout: schema.LayoutWide}, "player|V1|V2", "a|1|3", "b|2|1", "c|3|2")
	if table.Games.Len() != 2 || table.Warnings != nil {
		t.Errorf("got %s with %q", show(table), table.Warnings)
	}
}

func TestRowNumbersAndMeansUnderUnknownNamesDrawAWarning(t *testing.T) {
	for want, rows := range map[string][]string{
		"looks like row numbers": {"player|lfd|x|y", "a|1|2|2", "b|2|2|7", "c|3|4|1", "d|4|1|1", "e|5|9|3", "f|6|2|3"},
		`"Nation" is the mean`:   {"player|x|y|z", "a|1|2|2", "b|1|2|7", "c|3|4|1", "d|4|1|1", "e|6|6|9", "Nation|3|3|4"},
	} {
		if table := mustBuild(t, schema.Shape{Layout: schema.LayoutWide}, rows...); !strings.Contains(fmt.Sprint(table.Warnings), want) {
			t.Errorf("got %q, want %q", table.Warnings, want)
		}
	}
}
