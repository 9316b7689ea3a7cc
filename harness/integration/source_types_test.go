//go:build integration

package integration

import (
	"errors"
	"fmt"
	"math"
	"net/url"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/graphlearn/graphlearn/connectors/postgres"
	"github.com/graphlearn/graphlearn/harness/testenv"
	"github.com/graphlearn/graphlearn/schema"
)

func sourceRead(t *testing.T, s postgres.Source) *schema.Table {
	t.Helper()
	table, err := s.Read(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return table
}

func sourceWantError(t *testing.T, err, kind error, words ...string) {
	t.Helper()
	for _, word := range words {
		if !errors.Is(err, kind) || !strings.Contains(err.Error(), word) {
			t.Errorf("got %v; want %v, with %q in the message", err, kind, word)
		}
	}
}

// sourceURL returns the address after a change.
func sourceURL(t *testing.T, address string, change func(*url.URL, url.Values)) string {
	t.Helper()
	u, err := url.Parse(address)
	if err != nil {
		t.Fatal(err)
	}
	query := u.Query()
	change(u, query)
	u.RawQuery = strings.ReplaceAll(query.Encode(), "+", "%20")
	return u.String()
}

func TestSourceIDTypes(t *testing.T) {
	db := testenv.NewDatabase(t)
	db.Exec(t, `CREATE TYPE weekday AS ENUM ('mon', 'tue', 'fri'); CREATE DOMAIN code AS bigint CHECK (VALUE > 0);
		CREATE DOMAIN day AS weekday; CREATE EXTENSION citext`)
	odd := sourceURL(t, db.URL, func(_ *url.URL, q url.Values) {
		q.Set("TimeZone", "Pacific/Chatham")
		q.Set("DateStyle", "German")
	})
	for _, c := range []struct {
		sqlType, values, want string // the values in reverse order
		integer               bool
	}{
		{"smallint", "10,-3", "-3|10", true},
		{"integer", "100000,9", "9|100000", true},
		{"bigint", "637790870791443682,-9223372036854775808", "-9223372036854775808|637790870791443682", true},
		{"code", "637790870791443683,637790870791443682", "637790870791443682|637790870791443683", true},
		{"numeric(30,2)", "637790870791443682,7", "7|637790870791443682", true},
		{"numeric", "123456789012345678901234567890,1.50", "1.5|123456789012345678901234567890", false},
		{"float8", "2020,1999", "1999|2020", true},
		{"uuid", "A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11", "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11", false},
		{"text", "7,007", "007|7", false},
		{"varchar(9)", "10,9", "9|10", false},
		{"char(5)", "NA,CH", "CH|NA", false},
		{"citext", "Zug,Bern", "Bern|Zug", false},
		{"weekday", "fri,tue,mon", "mon|tue|fri", false},
		{"day", "fri,mon", "mon|fri", false},
		{"date", "2024-02-01,2024-01-02,1848-09-12", "1848-09-12|2024-01-02|2024-02-01", false},
		{"timestamp", "2024-01-01 10:00:00.5,2024-01-01 10:00", "2024-01-01T10:00:00|2024-01-01T10:00:00.5", false},
		{"timestamptz", "2024-01-01 08:00+00,2024-01-01 09:00+02", "2024-01-01T07:00:00Z|2024-01-01T08:00:00Z", false},
	} {
		db.Exec(t, fmt.Sprintf(`DROP TABLE IF EXISTS ids; CREATE TABLE ids AS SELECT 'a' AS other, unnest('{%s}'::text[])::%s AS id, 1 AS action`, c.values, c.sqlType))
		for _, address := range []string{db.URL, odd} {
			games := sourceRead(t, postgres.Source{URL: address, Table: "ids", Shape: schema.Shape{PlayerColumn: "other", GameColumn: "id"}}).Games
			if got := strings.Join(games.Text, "|"); got != c.want || games.Integer != c.integer {
				t.Errorf("%s: got the games %s, integer %v; want %s", c.sqlType, got, games.Integer, c.want)
			}
		}
		players := sourceRead(t, postgres.Source{URL: db.URL, Table: "ids", Shape: schema.Shape{PlayerColumn: "id", GameColumn: "other"}}).Players
		if want := (schema.IDs{Text: strings.Split(c.want, "|")}); players.Integer != c.integer || players.Len() != want.Len() {
			t.Errorf("%s: got the players %+v", c.sqlType, players)
		}
	}
	spellings := "SELECT id::citext AS player, game, 1 AS action FROM unnest('{zug,ZUG,Zug}'::text[]) WITH ORDINALITY AS v (id, game)"
	if got := sourceRead(t, postgres.Source{URL: db.URL, Query: spellings}).Players.Text; len(got) != 1 || got[0] != "ZUG" {
		t.Errorf("equal citext values gave the players %q", got)
	}
}

func TestSourceActionAndPropertyTypes(t *testing.T) {
	table := sourceRead(t, postgres.Source{
		URL: sourceURL(t, testenv.PostgresURL(t), func(_ *url.URL, q url.Values) { q.Set("extra_float_digits", "-10") }),
		Query: `SELECT 1 AS player, (-2)::smallint AS a, 5000000000 AS b, 0.1::real AS c, pi() AS d, 1.234::numeric AS e, true AS f,
			(-1234.56)::money AS g, ' 1,234.5 '::text AS h, '7'::char(4) AS i, 1e-300::numeric AS j,
			'12'::text AS s, 3 AS n, 2::float8 AS x, 2.50 AS y, false AS ok, date '2024-01-02' AS since, NULL::text AS nothing`,
		Shape: schema.Shape{Layout: schema.LayoutWide, PlayerProperties: []string{"s", "n", "x", "y", "ok", "since", "nothing"}},
	})
	if want := []float64{-2, 5e9, 0.1, math.Pi, 1.234, 1, -1234.56, 1234.5, 7, 1e-300}; !reflect.DeepEqual(table.Actions, want) {
		t.Errorf("got %v, want %v", table.Actions, want)
	}
	for i, want := range []any{"12", int64(3), 2.0, 2.5, false, "2024-01-02", nil} {
		if got := table.Properties[i].Values[0]; got != want {
			t.Errorf("%s is %#v, want %#v", table.Properties[i].Name, got, want)
		}
	}
}

func TestSourceRefusesByRow(t *testing.T) {
	for row, want := range map[string]string{
		"'b', 1, 'NaN'::float8":          `"NaN" of player "b"`,
		"'b', 1, '-Infinity'::real":      "not a finite number",
		"'b', 1, 'NaN'::numeric":         "not a finite number",
		"'b', 1, 1e400":                  "too large",
		"NULL, 1, 1":                     "missing",
		"'', 1, 1":                       "empty",
		"repeat('x', 9000), 1, 1":        "9000 bytes",
		"'b', 'NaN'::numeric, 1":         "is NaN",
		"'b', 'Infinity'::float8, 1":     "is +Inf",
		"'b', NULL, 1":                   `("player" = "b", "action" = "1"): the game`,
		"'b', 1, '1e400'::text::numeric": "too large",
	} {
		query := "SELECT * FROM (VALUES ('a', 1, 1), (" + row + ")) AS v (player, game, action)"
		_, err := postgres.Source{URL: testenv.PostgresURL(t), Query: query}.Read(t.Context())
		sourceWantError(t, err, schema.ErrInvalid, "row 2", want)
	}
	for query, want := range map[string]string{
		"SELECT 1 AS player, 'infinity'::date AS game, 1 AS action":         "infinity",
		"SELECT 1 AS player, '-infinity'::timestamptz AS game, 1 AS action": "infinity",
		"SELECT 1 AS player, 1 AS game, current_date AS action":             "not a number",
		"SELECT 1 AS player, 1 AS game, NULL::int AS action":                "gaps",
		"SELECT 1 AS player, 1 AS game, 1 AS action WHERE false":            "empty",
		"SELECT 1 AS who, 1 AS game, 1 AS action":                           `"who", "game", "action"`,
		"SELECT 1; SELECT 2": "several statements",
		"SELECT $1::int":     "parameter",
		"SELEC 1":            "syntax error",
		"-- nothing":         "no columns",
		// The rows before the error arrive.
		"SELECT n AS player, 1 AS game, 1 / (5000 - n) AS action FROM generate_series(1, 5000) n": "division by zero",
	} {
		_, err := postgres.Source{URL: testenv.PostgresURL(t), Query: query}.Read(t.Context())
		sourceWantError(t, err, schema.ErrInvalid, want)
	}
}

func TestSourceNamesAndRelations(t *testing.T) {
	db := testenv.NewDatabase(t)
	db.Exec(t, `
		CREATE VIEW one AS SELECT 1 AS "Player ", 1 AS "GAME", 1 AS action;
		CREATE SCHEMA "My Data";
		CREATE TABLE "My Data"."Votes 2024" AS SELECT "Player ", "GAME", 2 AS action FROM one;
		CREATE TABLE "order" AS SELECT "Player ", "GAME", 3 AS action FROM one;
		CREATE MATERIALIZED VIEW "Order" AS SELECT "Player ", "GAME", 4 AS action FROM one;
		CREATE TABLE "a.b""; DROP VIEW one; --" AS SELECT "Player ", "GAME", 5 AS action FROM one;
		CREATE TABLE parted (player int, game int, action int) PARTITION BY LIST (game);
		CREATE TABLE part1 PARTITION OF parted DEFAULT; INSERT INTO parted VALUES (1, 1, 6);
		CREATE TABLE reserved AS SELECT 1 AS "user", 1 AS "select", 7 AS "a ""b"""`)
	for name, want := range map[string]float64{
		"one": 1, "PUBLIC.ONE": 1, "My Data.Votes 2024": 2, `"My Data"."Votes 2024"`: 2, "my data.votes 2024": 2,
		"order": 3, "ORDER": 3, "Order": 4, `public."Order"`: 4, `a.b"; DROP VIEW one; --`: 5, `"a.b""; DROP VIEW one; --"`: 5, "parted": 6,
	} {
		if got := sourceRead(t, postgres.Source{URL: db.URL, Table: name}).Actions[0]; got != want {
			t.Errorf("%s gave %v, want %v", name, got, want)
		}
	}
	shape := schema.Shape{PlayerColumn: "user", GameColumn: "SELECT", ActionColumn: `a "b"`}
	if got := sourceRead(t, postgres.Source{URL: db.URL, Table: "reserved", Shape: shape}).Actions[0]; got != 7 {
		t.Errorf("reserved names gave %v", got)
	}
	for _, query := range []string{"TABLE one;", "SELECT * FROM one -- why;", "/* a; b */ SELECT * FROM one ;\n-- end\n;"} {
		sourceRead(t, postgres.Source{URL: db.URL, Query: query})
		if _, err := (postgres.Source{URL: db.URL, Query: query}).Check(t.Context()); err != nil {
			t.Errorf("%s: %v", query, err)
		}
	}
	for name, want := range map[string]string{"absent": `"public.parted"`, "Votes 2024": `"My Data.Votes 2024"`, `"ONE"`: "does not exist"} {
		_, err := postgres.Source{URL: db.URL, Table: name}.Read(t.Context())
		sourceWantError(t, err, schema.ErrInvalid, want)
	}
}

func TestSourcePartitionsEqualSeparateReads(t *testing.T) {
	db := testenv.NewSchema(t)
	db.Exec(t, `CREATE TABLE actions AS SELECT region, player, game, random() AS action
		FROM generate_series(8, 11) region, generate_series(1, 20) player, generate_series(1, 5) game ORDER BY random();
		UPDATE actions SET action = 'NaN' WHERE region = 9 AND player = 3`)
	partitions, err := postgres.Source{URL: db.URL, Table: "actions"}.ReadPartitions(t.Context(), "Region")
	if err != nil || len(partitions) != 4 {
		t.Fatalf("got %v, %v", partitions, err)
	}
	for i, got := range partitions {
		if got.Value != fmt.Sprint(8+i) {
			t.Fatalf("partition %d is %q", i, got.Value)
		} else if got.Value == "9" {
			sourceWantError(t, got.Err, schema.ErrInvalid, "NaN")
			continue
		}
		want := sourceRead(t, postgres.Source{URL: db.URL, Query: "SELECT * FROM actions WHERE region = " + got.Value})
		if !got.Table.ReadAt.Before(want.ReadAt) {
			t.Errorf("a later read is dated %v, after %v", want.ReadAt, got.Table.ReadAt)
		}
		if want.ReadAt = got.Table.ReadAt; !reflect.DeepEqual(got.Table, want) {
			t.Errorf("partition %s differs from a read of its rows", got.Value)
		}
	}
}

func TestSourceReadsWhatWriteTableWrote(t *testing.T) {
	db := testenv.NewSchema(t)
	const name = `Sim "1"`
	text := &schema.Table{
		Players: schema.IDs{Text: []string{" a ", "=1+1", "\\u0060`", "x'); --\n😀"}}, Games: schema.IDs{Text: []string{"2", "10"}, Integer: true},
		Actions: []float64{1, math.Pi, 3, 0, 5, 6, 7, 1e-300},
	}
	integers := &schema.Table{Players: text.Games, Games: text.Games, Actions: []float64{1, 2, 3, math.NaN()}}
	for i, want := range []*schema.Table{text, text, integers} {
		if err := postgres.WriteTable(t.Context(), db.URL, name, want, i > 0); err != nil {
			t.Fatal(err)
		}
		got := sourceRead(t, postgres.Source{URL: db.URL, Table: name, Shape: schema.Shape{Missing: schema.MissingModel}})
		if got.ReadAt, got.Warnings = (time.Time{}), nil; fmt.Sprintf("%#v", got) != fmt.Sprintf("%#v", want) {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
	sourceWantError(t, postgres.WriteTable(t.Context(), db.URL, name, text, false), schema.ErrInvalid, "--force")
	db.Exec(t, "CREATE TABLE mine AS SELECT 1 AS player, 1 AS game, 9 AS action")
	sourceWantError(t, postgres.WriteTable(t.Context(), db.URL, "mine", text, true), schema.ErrInvalid, "did not make it")
	if got := sourceRead(t, postgres.Source{URL: db.URL, Table: "mine"}).Actions; len(got) != 1 || got[0] != 9 {
		t.Errorf("the user's table now holds %v", got)
	}
}
