package tabulate

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/graphlearn/graphlearn/schema"
)

func TestControls(t *testing.T) {
	const header = long + "|c"
	for name, c := range map[string]struct {
		shape schema.Shape
		rows  []string
		want  string
	}{
		"a price":      {rows: []string{header, "b|1|0|3", "a|2|0|2.5", "a|1|0|1", "b|2|0|-4"}, want: "[{c cell [1 2.5 3 -4] []}]"},
		"the weather":  {rows: []string{header, "a|1|0|sun", "a|2|0|none", "b|1|0|sun", "b|2|0|none"}, want: "[{c game [1 0] [none sun]}]"},
		"a sex":        {rows: []string{header, "a|1|0|M", "b|1|0|F"}, want: "[{c player [1 0] [F M]}]"},
		"postal codes": {rows: []string{header, "a|1|0|8001", "b|1|0|0123"}, want: "[{c player [1 0] [0123 8001]}]"},
		"a constant":   {rows: []string{header, "a|1|0|x", "b|1|0|x"}, want: "[]"},
		"the table's decimal mark": {
			rows: []string{header, "a|1|0,5|1.234", "b|1|0|1,234"}, want: "[{c player [1234 1.234] []}]",
		},
		"said to be a category": {
			shape: schema.Shape{ControlFor: []string{"c:category"}}, rows: []string{header, "a|1|0|NA", "b|1|0|1.5"}, want: "[{c player [1 0] [1.5 NA]}]",
		},
		"beside a gap": {
			shape: schema.Shape{Missing: schema.MissingModel}, rows: []string{header, "a|1|0|1", "a|2||", "a|3|0|2", "b|1|0|3", "b|2|0|4"}, want: "[{c cell [1 NaN 2 3 4 NaN] []}]",
		},
		"by player, with zeros": {
			shape: schema.Shape{Missing: schema.MissingZero}, rows: []string{header, "a|1|1|x", "b|2|1|y"}, want: "[{c player [0 1] [x y]}]",
		},
		"players dropped and sorted again": {
			shape: schema.Shape{Missing: schema.MissingDropPlayers},
			rows:  []string{header, "10|1|0|q", "10|2|0|q", "9|1|0|r", "9|2|0|r", "x|1|0|a", "y|1|0|"}, want: "[{c player [1 0] [q r]}]",
		},
		"games dropped": {
			shape: schema.Shape{Missing: schema.MissingDropGames},
			rows:  []string{header, "a|1|0|9", "a|2|0|1", "a|3|0|2", "b|2|0|3", "b|3|0|4"}, want: "[{c cell [1 2 3 4] []}]",
		},
		"averaged over a period": {
			shape: schema.Shape{Period: schema.PeriodMonth, Aggregate: schema.AggregateSum},
			rows:  []string{header, "a|2024-02-01|1|0.1", "a|2024-02-02|1|0.1", "a|2024-02-03|1|0.1", "a|2024-01-05|1|1", "a|2024-01-06|1|2"}, want: "[{c game [1.5 0.1] []}]",
		},
		"wide":       {shape: schema.Shape{Layout: schema.LayoutWide}, rows: []string{"player|1|c|2", "b|1|n|2", "a|3|s|4"}, want: "[{c player [1 0] [n s]}]"},
		"transposed": {shape: schema.Shape{Layout: schema.LayoutTransposed}, rows: []string{"game|a|c|b", "2|1|7.5|2", "1|3|8|4"}, want: "[{c game [8 7.5] []}]"},
	} {
		if c.shape.ControlFor == nil {
			c.shape.ControlFor = []string{"c"}
		}
		if got := fmt.Sprint(mustBuild(t, c.shape, c.rows...).Controls); got != c.want {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
}

func TestFewWholeNumbersAreCodesUnlessTheUserSaysOtherwise(t *testing.T) {
	rows := []string{long + "|region"}
	for i := range 9 {
		rows = append(rows, fmt.Sprintf("%d|g|0|%d", i, 10*(i%3)))
	}
	table := mustBuild(t, schema.Shape{ControlFor: []string{"region"}}, rows...)
	if got := fmt.Sprint(table.Controls); got != "[{region player [0 1 2 0 1 2 0 1 2] [0 10 20]}]" || !strings.Contains(table.Warnings[0], `"region:number"`) {
		t.Errorf("got %s with %q", got, table.Warnings)
	}
	table = mustBuild(t, schema.Shape{ControlFor: []string{"region:number"}}, rows...)
	if got := fmt.Sprint(table.Controls); got != "[{region player [0 10 20 0 10 20 0 10 20] []}]" || table.Warnings != nil {
		t.Errorf("got %s with %q", got, table.Warnings)
	}
}

func TestUnusableControlsAreRefused(t *testing.T) {
	const header = long + "|c"
	shape := schema.Shape{ControlFor: []string{"c"}}
	wantRefusal(t, shape, []string{header, "a|1|0|1", "b|1|0|"}, `"c" has 1 gap`, "line 3")
	wantRefusal(t, shape, []string{header, "a|1|0|x", "b|1|0|NA"}, `"c" has 1 gap`, "line 3")
	wantRefusal(t, shape, []string{header, "a|1|0|1.5", "b|1|0|n.v."}, "1.5 (line 2)", `"n.v."`, `"c:category"`)
	wantRefusal(t, shape, []string{header, "a|1|0|inf"}, "line 2", "finite")
	wantRefusal(t, schema.Shape{ControlFor: []string{"action"}}, []string{header}, "explains all")
	wantRefusal(t, schema.Shape{ControlFor: []string{"price"}}, []string{header}, `no column "price"`, "--control-for")
	shape.Missing, shape.Aggregate = schema.MissingZero, schema.AggregateSum
	wantRefusal(t, shape, []string{header, "a|1|1|1", "a|2|1|2", "b|1|1|3"}, `player "b" in game "2"`, "--missing model")
	wantRefusal(t, shape, []string{header, "a|1|1|x", "a|1|1|y"}, `"x" at line 2`, `"y" at line 3`)
}

func TestGapMarkers(t *testing.T) {
	rows := []string{long, "a|1|99.0", "a|2|(d)", "a|3|(NA)", "a|4|9,999", "a|5|(1)", "a|6|(2)", "a|7|1.5"}
	wantRefusal(t, schema.Shape{}, rows, `--na "(d)" and choose --missing`)
	shape := schema.Shape{NA: []string{"99", "(D)", "9999", "(1)"}, Missing: schema.MissingZero}
	if got := mustBuild(t, shape, rows...).Actions; !slices.Equal(got, []float64{0, 0, 0, 0, 0, -2, 1.5}) {
		t.Errorf("got %v", got)
	}
}

func TestCategoriesThatLookAlikeDrawAWarning(t *testing.T) {
	for _, twin := range []string{"North", "north.", "ｎｏｒｔｈ", "north "} {
		table := mustBuild(t, schema.Shape{ControlFor: []string{"c"}}, long+"|c", "a|1|0|north", "b|1|0|"+twin)
		if !strings.Contains(fmt.Sprint(table.Warnings), "look alike") {
			t.Errorf("%q: got %q", twin, table.Warnings)
		}
	}
}
