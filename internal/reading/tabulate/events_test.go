package tabulate

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"github.com/graphlearn/graphlearn/schema"
)

func wantRefusal(t *testing.T, shape schema.Shape, rows []string, words ...string) {
	t.Helper()
	_, err := build(shape, "", rows...)
	for _, word := range words {
		if !errors.Is(err, schema.ErrInvalid) || !strings.Contains(err.Error(), word) {
			t.Errorf("%.80q: got %v, want %q in it", rows, err, word)
		}
	}
}

// densely writes a log out with its zeros, and checks what [schema.Cells] promises.
func densely(t *testing.T, log *schema.Table) *schema.Table {
	t.Helper()
	dense, k := *log, log.Games.Len()
	dense.Events, dense.Actions = nil, make([]float64, log.Players.Len()*k)
	for i := range log.Players.Len() {
		games, values := log.Events.Row(i)
		for at, game := range games {
			if dense.Row(i)[game] = values[at]; !(values[at] > 0) || at > 0 && games[at-1] >= game || log.Actions != nil {
				t.Fatalf("player %d has %v in %v", i, values, games)
			}
		}
	}
	return &dense
}

var events = schema.Shape{Layout: schema.LayoutEvents}

func TestEvents(t *testing.T) {
	for name, c := range map[string]struct {
		shape         schema.Shape
		rows          []string
		want, warning string
	}{
		"a row counts 1":  {shape: events, rows: []string{"player|game|amount", "b|y|9", "a|x|9", "b|y|9"}, want: "[a b] [x y] [1 0 0 2]"},
		"a part refunded": {shape: events, rows: []string{long, "a|x|10", "a|x|-4", "a|x|"}, want: "[a] [x] [6]"},
		"all refunded":    {shape: events, rows: []string{long, "a|x|0.1", "a|x|0.2", "a|x|-0.3", "b|x|1"}, want: "[a b] [x] [0 1]"},
		"a refund alone":  {shape: events, rows: []string{long, "a|x|-3", "b|y|1"}, want: "[a b] [x y] [0 0 0 1]", warning: `player "a" in game "x" (-3)`},
		"only a gap":      {shape: events, rows: []string{long, "a|x|NA", "b|x|1"}, want: "[a b] [x] [0 1]", warning: "all gaps"},
		"a total": {
			shape: events, rows: []string{long, "10|x|1", "9|x|2", "9|y|5", "Total|x|3", "Total|y|5"}, want: "[9 10] [x y] [2 5 1 0]", warning: "sum of the others",
		},
		"a player named as a margin": {
			shape: events, rows: []string{"player|game", "a|x", "b|x", "all|x"}, want: "[a all b] [x] [1 1 1]", warning: "kept",
		},
		"one that matches by chance": {
			shape: events, rows: []string{long, "a|x|1", "b|x|1", "suma|x|2", "c|y|1", "c|z|1"}, want: "[a b c suma] [x y z] [1 0 0 1 0 0 0 1 1 2 0 0]", warning: "kept",
		},
		"clicks": {
			shape: schema.Shape{Layout: schema.LayoutEvents, IgnoreColumns: []string{"action"}, Transform: schema.TransformLog1p},
			rows:  []string{long, "a|x|click", "a|x|view"}, want: fmt.Sprint("[a] [x] ", []float64{math.Log1p(2)}),
		},
		"a time on each row": {
			shape: events, rows: []string{"player|game", "a|2024-01-01 10:00:01", "b|2024-01-01 10:00:02"},
			want: "[a b] [2024-01-01 10:00:01 2024-01-01 10:00:02] [1 0 0 1]", warning: "--period",
		},
	} {
		table := densely(t, mustBuild(t, c.shape, c.rows...))
		if warnings := strings.Join(table.Warnings, "\n"); show(table) != c.want || !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
			t.Errorf("%s: got %s with warnings %q", name, show(table), warnings)
		}
	}
}

func TestALogIsTheTableWithZerosForAnyOrderOfRows(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	rows := []string{long + "|name"}
	for range 4000 {
		player := random.IntN(90)
		rows = append(rows, fmt.Sprintf("%d|g%d|%.4e|n%[1]d", player, random.IntN(40), random.Float64()*math.Pow10(random.IntN(20))))
	}
	want := mustBuild(t, schema.Shape{Missing: schema.MissingZero, Aggregate: schema.AggregateSum, PlayerProperties: []string{"name"}}, rows...)
	want.Warnings = nil
	for range 3 {
		random.Shuffle(len(rows)-1, func(i, j int) { rows[i+1], rows[j+1] = rows[j+1], rows[i+1] })
		if got := densely(t, mustBuild(t, schema.Shape{Layout: schema.LayoutEvents, PlayerProperties: []string{"name"}}, rows...)); !reflect.DeepEqual(got, want) {
			t.Fatal("the log differs from the table")
		}
	}
}

func TestALogHasNoLimitOnItsCells(t *testing.T) {
	rows := []string{long + "|shop"}
	for i := range 30_000 {
		rows = append(rows, fmt.Sprintf("%d|%[1]d|1|main", i))
	}
	wantRefusal(t, schema.Shape{Missing: schema.MissingZero}, rows, "too large", "--layout events")
	partitions, err := build(events, "shop", rows...)
	if err != nil || partitions[0].Err != nil || len(partitions[0].Table.Events.Values) != 30_000 {
		t.Errorf("got %v", err)
	}
}

func TestWhatALogCannotDoIsRefusedByName(t *testing.T) {
	for want, shape := range map[string]schema.Shape{
		"--missing mean": {Missing: schema.MissingMean}, "--aggregate mean": {Aggregate: schema.AggregateMean},
		"--transform rank": {Transform: schema.TransformRank}, "--control-for": {ControlFor: []string{"price"}},
	} {
		shape.Layout = schema.LayoutEvents
		wantRefusal(t, shape, []string{long}, want, "--layout events")
	}
	wantRefusal(t, events, []string{long, "a|x|-1"}, "no events")
	wantRefusal(t, events, []string{long, "a|x|click"}, "--ignore-columns action")
	wantRefusal(t, events, []string{long, "a|x|1e308", "a|x|1e308"}, "too large")
}

func TestALogReadAsATableIsToldOfItsFlags(t *testing.T) {
	rows := []string{long}
	for i := range 50 {
		rows = append(rows, fmt.Sprintf("%d|2024-01-01T10:00:%02d|1", i%5, i))
	}
	wantRefusal(t, schema.Shape{}, rows, "--period", "--layout events")
	if got := show(densely(t, mustBuild(t, schema.Shape{Layout: schema.LayoutEvents, Period: schema.PeriodDay}, rows...))); got != "[0 1 2 3 4] [2024-01-01] [10 10 10 10 10]" {
		t.Errorf("following the advice gave %s", got)
	}
	wantRefusal(t, schema.Shape{}, []string{"player|game", "a|x"}, "--layout events")
}

func TestPeriods(t *testing.T) {
	for _, c := range []struct {
		shape schema.Shape
		times []string
		want  string
	}{
		{schema.Shape{Period: "hour"}, []string{"2024-01-31 09:59:59.9", "1/31/2024 9:00 AM", "31JAN2024:21:00:00"}, "[2024-01-31T09:00 2024-01-31T21:00] [2 1]"},
		{schema.Shape{Period: "hour", TimeZone: "Asia/Kolkata"}, []string{"2024-01-01T00:29:00Z", "2024-01-01T00:30:00Z"}, "[2024-01-01T05:00 2024-01-01T06:00] [1 1]"},
		{schema.Shape{Period: "day"}, []string{"2024-02-01T00:30:00+01:00", "1969-12-31 23:00", "10/Oct/2000:23:55:36 -0700"}, "[1969-12-31 2000-10-11 2024-01-31] [1 1 1]"},
		{schema.Shape{Period: "day", TimeZone: "Europe/Zurich"}, []string{"2024-01-31 22:30:00+00", "2024-07-31 22:30:00 UTC"}, "[2024-01-31 2024-08-01] [1 1]"},
		{schema.Shape{Period: "day"}, []string{"1706693400", "1706693400123", "1706693400.5", "20240131", "964982703"}, "[2000-07-30 2024-01-31] [1 4]"},
		{schema.Shape{Period: "hour"}, []string{"202401310959", "20240131095959", "964982703000"}, "[2000-07-30T18:00 2024-01-31T09:00] [1 2]"},
		{schema.Shape{Period: "week"}, []string{"2024-12-29", "2024-12-30", "2025-01-05", "2025-W01"}, "[2024-W52 2025-W01] [1 3]"},
		{schema.Shape{Period: "month"}, []string{"01/02/2024", "13/02/2024", "02/01/2024"}, "[2024-01 2024-02] [1 2]"},
		{schema.Shape{Period: "month"}, []string{"01/02/2024", "01/13/2024", "02/01/2024"}, "[2024-01 2024-02] [2 1]"},
		{schema.Shape{Period: "month", DateOrder: "dmy"}, []string{"01/02/24"}, "[2024-02] [1]"},
		{schema.Shape{Period: "quarter"}, []string{"31.03.2024", "01.04.2024", "Dec 2023"}, "[2023-Q4 2024-Q1 2024-Q2] [1 1 1]"},
		{schema.Shape{Period: "year"}, []string{"01/02/2024", "1999"}, "[1999 2024] [1 1]"},
	} {
		rows := []string{long}
		for _, at := range c.times {
			rows = append(rows, "a|"+at+"|1")
		}
		c.shape.Aggregate = schema.AggregateSum
		if table := mustBuild(t, c.shape, rows...); show(table) != "[a] "+c.want || table.GameOrderGuess != "" {
			t.Errorf("%q: got %s, want %s", c.times, show(table), c.want)
		}
	}
	month := schema.Shape{Period: schema.PeriodMonth}
	wantRefusal(t, month, []string{long, "a|01/02/2024|1"}, "February", "January", "--date-order")
	wantRefusal(t, month, []string{long, "a|13/02/2024|1", "b|02/13/2024|1"}, "two orders")
	wantRefusal(t, month, []string{long, "a|tea|1"}, "line 2", `"tea"`, "--period")
	wantRefusal(t, month, []string{long, "a|2023-02-29|1"}, "line 2", "no date")
	wantRefusal(t, month, []string{long, "a|2024-01-01|1", "a|2024-01-02|1"}, "--aggregate sum")
	wantRefusal(t, schema.Shape{Period: "day", Layout: schema.LayoutWide}, gappy, "--period", "wide")
	wantRefusal(t, schema.Shape{Period: "day", TimeZone: "Mars/Base"}, gappy, "--time-zone")
	wantRefusal(t, schema.Shape{TimeZone: "UTC"}, gappy, "needs --period")
}
