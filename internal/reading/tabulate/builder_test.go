package tabulate

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/graphlearn/graphlearn/internal/reading/ident"
	"github.com/graphlearn/graphlearn/internal/reading/raw"
	"github.com/graphlearn/graphlearn/internal/reading/roles"
	"github.com/graphlearn/graphlearn/schema"
)

// build reads rows whose cells are divided by bars. The first is the header.
func build(shape schema.Shape, partition string, rows ...string) ([]schema.Partition, error) {
	var columns []raw.Column
	for name := range strings.SplitSeq(rows[0], "|") {
		columns = append(columns, raw.Column{Name: name})
	}
	plan, err := roles.NewPlan(shape, columns, partition)
	if err != nil {
		return nil, err
	}
	b := NewBuilder(plan, Options{RowNoun: "line"})
	for i, row := range rows[1:] {
		cells := make([]raw.Cell, len(columns))
		for at, text := range strings.Split(row, "|") {
			if text != "" {
				cells[at] = raw.Cell{Kind: raw.Text, Text: []byte(text)}
			}
		}
		if err := b.Add(cells, i+2); err != nil {
			return nil, err
		}
	}
	return b.Finish(nil)
}

func mustBuild(t *testing.T, shape schema.Shape, rows ...string) *schema.Table {
	t.Helper()
	partitions, err := build(shape, "", rows...)
	if err != nil {
		t.Fatal(err)
	}
	return partitions[0].Table
}

func show(t *schema.Table) string { return fmt.Sprint(t.Players.Text, t.Games.Text, t.Actions) }

const long = "player|game|action"

var gappy = []string{"player|g1|g2|g3", "a|1|2|3", "b|3|NA|5", "c|8|6|1"}

func TestTables(t *testing.T) {
	wide := func(s schema.Shape) schema.Shape { s.Layout = schema.LayoutWide; return s }
	for name, c := range map[string]struct {
		shape         schema.Shape
		rows          []string
		want, warning string
	}{
		"any case and padding": {rows: []string{" Action |x|PLAYER|game\u00a0", "1|?|b|g", "2|?|a|g"}, want: "[a b] [g] [2 1]"},
		"007, 7 and Namibia":   {rows: []string{long, "7|1|1", "007|1|2", "NA|1|3"}, want: "[007 7 NA] [1] [2 1 3]"},
		"transposed": {
			shape: schema.Shape{Layout: schema.LayoutTransposed, IgnoreColumns: []string{"Korea", "Rep."}},
			rows:  []string{"game|b|Korea, Rep.|a", "2|1|x|2", "1|3|x|4"}, want: "[a b] [1 2] [4 2 3 1]",
		},
		"row names":    {shape: wide(schema.Shape{}), rows: []string{"|x|y|", "a|1|2|"}, want: "[a] [x y] [1 2]"},
		"zero":         {shape: wide(schema.Shape{Missing: schema.MissingZero}), rows: gappy, want: "[a b c] [g1 g2 g3] [1 2 3 3 0 5 8 6 1]", warning: "1 gap of 9"},
		"mean":         {shape: wide(schema.Shape{Missing: schema.MissingMean}), rows: gappy, want: "[a b c] [g1 g2 g3] [1 2 3 3 4 5 8 6 1]", warning: "filled 1 gap"},
		"model":        {shape: wide(schema.Shape{Missing: schema.MissingModel}), rows: append(gappy[:4:4], "d|||"), want: "[a b c] [g1 g2 g3] [1 2 3 3 NaN 5 8 6 1]", warning: `no action at all: "d"`},
		"drop-games":   {shape: wide(schema.Shape{Missing: schema.MissingDropGames}), rows: gappy, want: "[a b c] [g1 g3] [1 3 3 5 8 1]", warning: `"g2"`},
		"drop-players": {shape: wide(schema.Shape{Missing: schema.MissingDropPlayers}), rows: gappy, want: "[a c] [g1 g2 g3] [1 2 3 8 6 1]", warning: `"b"`},
		"the rest are integers": {
			shape: schema.Shape{Missing: schema.MissingDropPlayers}, rows: []string{long, "10|g|1", "9|g|2", "x|g|"}, want: "[9 10] [g] [2 1]", warning: `"x"`,
		},
		"sum":           {shape: schema.Shape{Aggregate: schema.AggregateSum}, rows: []string{long, "a|g|1e17", "a|g|1", "a|g|", "a|g|-1e17", "b|g|5"}, want: "[a b] [g] [1 5]"},
		"mean of a log": {shape: schema.Shape{Aggregate: schema.AggregateMean}, rows: []string{long, "a|g|1", "a|g|", "a|g|4"}, want: "[a] [g] [2.5]"},
		"rank": {
			shape: schema.Shape{Transform: schema.TransformRank, Missing: schema.MissingZero},
			rows:  []string{long, "a|g|9", "b|g|", "c|g|0", "d|g|-4"}, want: "[a b c d] [g] [0.875 0.5 0.5 0.125]", warning: "as zero",
		},
		"log1p before mean": {
			shape: schema.Shape{Transform: schema.TransformLog1p, Missing: schema.MissingMean},
			rows:  []string{long, "a|g|0", "c|g|3", "b|h|0"}, want: fmt.Sprint("[a b c] [g h] ", []float64{0, 0, math.Log1p(3) / 2, 0, math.Log1p(3), 0}), warning: "filled",
		},
		"a later value shows the comma": {rows: []string{long, "a|g|1.234", "b|g|1,234", "c|g|0,5"}, want: "[a b c] [g] [1234 1.234 0.5]", warning: "thousands"},
		"the flag shows the point":      {shape: schema.Shape{Decimal: schema.DecimalPoint}, rows: []string{long, "a|g|1.234", "b|g|-1,001"}, want: "[a b] [g] [1.234 -1001]"},
		"percent":                       {rows: []string{long, "a|g|7%", "b|g|0", "a|h|3", "b|h|4"}, want: "[a b] [g h] [0.07 3 0 4]", warning: "50% is 0.5"},
		"totals": {
			shape: wide(schema.Shape{}), rows: []string{"player|1|2|Total", "10|1|2|3", "9|3|4|7", "TOTAL|4|6|10", "Average|2|3|5"}, want: "[9 10] [1 2] [3 4 1 2]", warning: "sum of the others",
		},
		"a company named Total": {rows: []string{long, "BP|g|1", "Eni|g|2", "Total|g|5"}, want: "[BP Eni Total] [g] [1 2 5]", warning: "not the sum"},
		"a code among years":    {shape: wide(schema.Shape{}), rows: []string{"player|FIPS|1|2|3", "a|9|1|2|3"}, want: "[a] [1 2 3 FIPS] [1 2 3 9]", warning: "--ignore-columns"},
		"a rounded id":          {rows: []string{long, "6.37791E+17|g|1"}, want: "[6.37791E+17] [g] [1]", warning: "rounded"},
	} {
		t.Run(name, func(t *testing.T) {
			table := mustBuild(t, c.shape, c.rows...)
			warnings := strings.Join(table.Warnings, "\n")
			if show(table) != c.want || !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
				t.Errorf("got %s with warnings %q; want %s and %q", show(table), warnings, c.want, c.warning)
			}
		})
	}
}

func TestRefusals(t *testing.T) {
	wide := schema.Shape{Layout: schema.LayoutWide}
	for _, c := range []struct {
		shape schema.Shape
		rows  []string
		want  []string
	}{
		{rows: []string{long}, want: []string{"empty"}},
		{rows: []string{"who|game|action"}, want: []string{`no column "player"`, `"who", "game", "action"`, "--player-column"}},
		{rows: []string{"Player|PLAYER|game|action"}, want: []string{"column 1", "column 2"}},
		{shape: schema.Shape{GameColumn: "player"}, rows: []string{long}, want: []string{"--player-column and --game-column"}},
		{shape: schema.Shape{IgnoreColumns: []string{"typo"}}, rows: []string{long}, want: []string{`"typo"`, "--ignore-columns"}},
		{shape: schema.Shape{Layout: schema.LayoutWide, GameColumn: "g1"}, rows: gappy, want: []string{"no use for --game-column"}},
		{shape: schema.Shape{Layout: schema.LayoutWide, ActionColumn: "g1"}, rows: gappy, want: []string{"no use for --action-column"}},
		{shape: schema.Shape{Layout: schema.LayoutTransposed, PlayerColumn: "player"}, rows: gappy, want: []string{"no use for --player-column"}},
		{shape: schema.Shape{Missing: "skip"}, rows: []string{long}, want: []string{"--missing", "drop-games"}},
		{shape: wide, rows: []string{long, "a|1|2"}, want: []string{"long table"}},
		{shape: wide, rows: []string{"player|x|x", "a|1|2"}, want: []string{"columns 2 and 3", "--aggregate"}},
		{shape: wide, rows: []string{"Unnamed: 0|player|x", "k|a|1"}, want: []string{`--ignore-columns "Unnamed: 0"`}},
		{shape: wide, rows: []string{"player|region|x", "a|north|1"}, want: []string{"line 2", `"region"`, `"north"`, "--ignore-columns"}},
		{shape: wide, rows: gappy, want: []string{"1 gap", `player "b" in game "g2"`, "--missing zero, mean, drop-games (leaves 2 games)"}},
		{rows: []string{long, "GE|1|1", "ge|2|1"}, want: []string{"2 gaps", `"GE" and "ge" look alike`}},
		{shape: schema.Shape{Missing: schema.MissingDropGames}, rows: []string{long, "a|1|1", "b|2|1"}, want: []string{"leaves no game"}},
		{shape: schema.Shape{Missing: schema.MissingDropPlayers}, rows: []string{long, "a|1|1", "b|2|1"}, want: []string{"leaves no player"}},
		{shape: schema.Shape{Missing: schema.MissingZero}, rows: []string{long, "a|1|"}, want: []string{"no actions"}},
		{rows: []string{long, "a|g|1", "b|g|1", "a|g|"}, want: []string{"1 duplicate cell", "1 at line 2, a gap at line 4", "--aggregate"}},
		{shape: schema.Shape{Aggregate: schema.AggregateSum}, rows: []string{long, "a|g|1e308", "a|g|1e308"}, want: []string{"too large"}},
		{rows: []string{long, "a|g|NaN"}, want: []string{"line 2", "NaN", "finite"}},
		{rows: []string{long, "a|g|1", "|g|1"}, want: []string{`line 3 ("game" = "g", "action" = "1")`, "player", "missing"}},
		{rows: []string{long, strings.Repeat("x", ident.MaxBytes+1) + "|g|1"}, want: []string{"line 2", "2001 bytes"}},
		{rows: []string{long, "Z\xfcrich|g|1"}, want: []string{"line 2", "--encoding"}},
		{rows: []string{long, "a\x00|g|1"}, want: []string{"NUL"}},
		{rows: []string{long, "a|g|1,234", "b|g|5"}, want: []string{`"1,234" (line 2)`, "--decimal"}},
		{rows: []string{long, "a|g|1,5", "b|g|1.5"}, want: []string{"line 2", "line 3", "two notations"}},
		{shape: schema.Shape{Decimal: schema.DecimalComma}, rows: []string{long, "a|g|1.5"}, want: []string{"does not fit --decimal comma"}},
		{rows: []string{long, "a|g|45%", "b|g|47"}, want: []string{"percent sign (line 2)", "without (line 3)"}},
		{rows: []string{long, "a|g|$4", "b|g|£4"}, want: []string{"line 3", "£"}},
		{rows: []string{long, "a|01/02/2024|1", "a|02/01/2024|1"}, want: []string{"--date-order"}},
		{shape: schema.Shape{Transform: schema.TransformLog1p}, rows: []string{long, "a|g|-1"}, want: []string{`player "a"`, "--transform rank"}},
		{shape: schema.Shape{PlayerProperties: []string{"name"}}, rows: []string{long + "|name", "a|1|1|Ann", "a|2|1|Anne"}, want: []string{"line 3", `"Anne"`, `"Ann"`}},
		{shape: schema.Shape{PlayerProperties: []string{"strength"}}, rows: []string{long + "|strength"}, want: []string{"writes itself"}},
	} {
		_, err := build(c.shape, "", c.rows...)
		for _, want := range c.want {
			if !errors.Is(err, schema.ErrInvalid) || !strings.Contains(err.Error(), want) {
				t.Errorf("%.80q: got %v, want %q in it", c.rows, err, want)
			}
		}
	}
}

func TestGamesSortByTimeOrNaturally(t *testing.T) {
	for _, c := range []struct {
		order schema.DateOrder
		games []string
	}{
		{"", []string{"-1", "2", "10"}},
		{"", []string{"-1.5", "11.1", "11.25", "100"}},
		{"", []string{"g02", "g2", "g10", "h"}},
		{"", []string{"2023-12-31", "2024-1-5", "2024-01-10 08:00:00.5"}},
		{"", []string{"2024-01-01T09:00:00+02:00", "2024-01-01T08:00:00Z"}},
		{"", []string{"02.01.2024", "01.02.2024"}},
		{"", []string{"13/01/2024", "01/02/2024"}},
		{"", []string{"12/31/2023", "1/2/2024 1:30 PM"}},
		{schema.MonthFirst, []string{"01/02/2024", "02/01/2024"}},
		{schema.DayFirst, []string{"02/01/2024", "01/02/2024"}},
		{"", []string{"Dec 2023", "Feb 2024", "Apr 2024"}},
		{"", []string{"January", "February", "April"}},
		{"", []string{"11.2023", "12.2023", "01.2024"}},
		{"", []string{"1.2024", "11.2023", "13.2023"}},
		{"", []string{"Q4 2023", "Q1 2024"}},
	} {
		rows := []string{long}
		for _, game := range slices.Backward(c.games) {
			rows = append(rows, "a|"+game+"|1")
		}
		if got := mustBuild(t, schema.Shape{DateOrder: c.order}, rows...).Games.Text; !slices.Equal(got, c.games) {
			t.Errorf("got %q, want %q", got, c.games)
		}
	}
}

func TestPropertiesTakeTheTypeOfTheirValues(t *testing.T) {
	table := mustBuild(t, schema.Shape{Layout: schema.LayoutWide, PlayerProperties: []string{"n", "F", "zip", "ok", "country"}},
		"player|n|f|zip|ok|country|g", "b|1|2|01234|true|NA|0", "a||2.5|8001|False|CH|0")
	want := []schema.Property{
		{Name: "n", Values: []any{nil, int64(1)}}, {Name: "f", Values: []any{2.5, 2.0}}, {Name: "zip", Values: []any{"8001", "01234"}},
		{Name: "ok", Values: []any{false, true}}, {Name: "country", Values: []any{"CH", "NA"}},
	}
	if !reflect.DeepEqual(table.Properties, want) || table.Games.Len() != 1 {
		t.Errorf("got %#v", table)
	}
}

func TestRowOrderChangesNoBit(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	rows := []string{long}
	for range 3000 {
		rows = append(rows, fmt.Sprintf("%d|g%d|%v", random.IntN(40), random.IntN(15), random.NormFloat64()*math.Pow10(random.IntN(30))))
	}
	shape := schema.Shape{Aggregate: schema.AggregateSum, Missing: schema.MissingMean}
	want := mustBuild(t, shape, rows...)
	for range 5 {
		random.Shuffle(len(rows)-1, func(i, j int) { rows[i+1], rows[j+1] = rows[j+1], rows[i+1] })
		if got := mustBuild(t, shape, rows...); !reflect.DeepEqual(got, want) {
			t.Fatal("a shuffle changed the table")
		}
	}
}

func TestPartitionsEqualSeparateReads(t *testing.T) {
	const header = long + "|region"
	parts := map[string][]string{
		"integers": {"10|1|1.234|integers", "9|1|2|integers"},
		"text":     {"10|x|1,5|text", "9a|x|2|text"},
		"bad":      {"a|1|oops|bad", "b|1|2|bad"},
		"gap":      {"a|1|1|gap", "b|2|2|gap"},
	}
	rows := []string{header, "z|1|1|"}
	for i := range 2 {
		for _, part := range parts {
			rows = append(rows, part[i])
		}
	}
	partitions, err := build(schema.Shape{}, "Region", rows...)
	if err != nil || len(partitions) != 5 || partitions[0].Value != "" || !strings.Contains(fmt.Sprint(partitions[0].Err), "line 2") {
		t.Fatalf("got %v, %v", partitions, err)
	}
	for i, value := range []string{"bad", "gap", "integers", "text"} {
		got := partitions[i+1]
		alone, err := build(schema.Shape{}, "", append([]string{header}, parts[value]...)...)
		if failed := i < 2; got.Value != value || (got.Err != nil) != failed || (err != nil) != failed || !failed && !reflect.DeepEqual(got.Table, alone[0].Table) {
			t.Errorf("%s: got %+v; alone %+v, %v", value, got, alone, err)
		}
	}
}

// With this many players, rows in any order but the players' go through the lookahead.
func TestManyShuffledPlayers(t *testing.T) {
	const players, games = fewestToOverflow + 1001, 3
	for _, kind := range []raw.Kind{raw.Int, raw.Text} {
		for _, spoiled := range []int{0, players*games - 200, players * games} {
			plan, err := roles.NewPlan(schema.Shape{}, []raw.Column{{Name: "player"}, {Name: "game"}, {Name: "action"}}, "")
			if err != nil {
				t.Fatal(err)
			}
			b, cells := NewBuilder(plan, Options{RowNoun: "row"}), []raw.Cell{{Kind: kind}, {Kind: raw.Int}, {Kind: raw.Text}}
			for i, cell := range rand.New(rand.NewPCG(7, 8)).Perm(players * games) {
				cells[0].Int, cells[1].Int = int64(cell/games), int64(cell%games)
				cells[0].Text, cells[2].Text = fmt.Append(cells[0].Text[:0], cell/games), fmt.Append(cells[2].Text[:0], cell)
				if i+1 == spoiled {
					cells[2].Text[0] = 'x'
				}
				if err = b.Add(cells, i+1); err != nil {
					break
				}
			}
			var whole []schema.Partition
			looksAhead := b.ahead != nil
			if err == nil {
				whole, err = b.Finish(nil)
			}
			if !looksAhead || (err != nil) != (spoiled > 0) || err != nil && !strings.HasPrefix(err.Error(), fmt.Sprintf("row %d,", spoiled)) {
				t.Fatalf("with row %d spoiled, got %v", spoiled, err)
			}
			if err == nil && (len(whole[0].Table.Actions) != players*games || !slices.IsSorted(whole[0].Table.Actions)) {
				t.Error("the cells are out of place")
			}
		}
	}
}

func TestAMostlyEmptyTableIsRefusedWithoutBeingLaidOut(t *testing.T) {
	rows := []string{long}
	for i := range 15_000 {
		rows = append(rows, fmt.Sprintf("%d|%[1]d|1", i))
	}
	if _, err := build(schema.Shape{}, "", rows...); !errors.Is(err, schema.ErrInvalid) || !strings.Contains(err.Error(), "mostly gaps") {
		t.Errorf("got %v", err)
	}
}

func TestHugeLogsAreRefusedEarly(t *testing.T) {
	plan, err := roles.NewPlan(schema.Shape{Missing: schema.MissingZero}, []raw.Column{{Name: "player"}, {Name: "game"}, {Name: "action"}}, "")
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		ids, rows int
		want      string
	}{{math.MaxInt, int(math.Sqrt(MaxCells)) + 1, "too large"}, {10, 1_000_101, "--aggregate"}} {
		var err error
		b, row := NewBuilder(plan, Options{RowNoun: "row"}), 0
		for ; err == nil && row < 2_000_000; row++ {
			id := raw.Cell{Kind: raw.Int, Int: int64(row % c.ids)}
			err = b.Add([]raw.Cell{id, id, id}, row+1)
		}
		if !errors.Is(err, schema.ErrInvalid) || row < c.rows || row > c.rows+aheadRows || !strings.Contains(err.Error(), c.want) {
			t.Errorf("stopped at row %d with %v", row, err)
		}
	}
}

func TestMeansWarnWherePlayersShareAGap(t *testing.T) {
	for last, want := range map[string]bool{"c|8|6|1": false, "c|8||1": true} {
		table := mustBuild(t, schema.Shape{Layout: schema.LayoutWide, Missing: schema.MissingMean}, "player|g1|g2|g3", "a|1|2|3", "b|3||5", last)
		if got := strings.Contains(strings.Join(table.Warnings, ""), "seem tied"); got != want {
			t.Errorf("with the row %s: got %q", last, table.Warnings)
		}
	}
}

func TestASumUnderAnyNameDrawsAWarning(t *testing.T) {
	for want, rows := range map[string][]string{
		`the player "World" is the sum`: {"player|x|y|z", "a|1|2|3", "b|2|1|5", "c|4|4|1", "World|7|7|9.001"},
		`the game "year" is the sum`:    {"player|x|y|year", "a|1|2|3", "b|2|4|6", "c|4|4|8"},
		"":                              {"player|x|y|z", "a|1|2|-3", "b|-1|-2|3", "c|0|0|0"},
	} {
		table := mustBuild(t, schema.Shape{Layout: schema.LayoutWide}, rows...)
		got := strings.Join(table.Warnings, "")
		if !strings.Contains(got, want) || want == "" && got != "" || table.Players.Len() != len(rows)-1 {
			t.Errorf("got %s with %q, want %q", show(table), got, want)
		}
	}
}
