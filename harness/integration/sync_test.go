//go:build integration

package integration

import (
	"encoding/csv"
	"fmt"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/graphlearn/graphlearn/harness/testenv"
	"github.com/graphlearn/graphlearn/internal/testkit/datasets"
	"github.com/graphlearn/graphlearn/schema"
	"github.com/graphlearn/graphlearn/simulate"
)

func TestCypherReadsBackWhatLearnWrites(t *testing.T) {
	for name, c := range map[string]struct {
		path    func(*testing.T) string
		columns string
	}{
		"us-state-income": {
			func(*testing.T) string {
				return filepath.Join(testenv.Root(), "data", "us-state-income", "actions.csv")
			},
			"player text, game integer",
		},
		"swiss-municipalities": {
			func(t *testing.T) string { return datasets.Path(t, "swiss-municipalities", "actions.csv") },
			"player integer, game text",
		},
	} {
		t.Run(name, func(t *testing.T) {
			source, s, out := c.path(t), newScene(t), t.TempDir()
			s.pg.Exec(t, `CREATE TABLE real_actions (`+c.columns+`, action double precision)`)
			s.copyCSV("real_actions", source)
			s.must("sync", "--table", "real_actions", "--network", s.network)
			s.must("learn", "--file", source, "--out", out)
			s.numbers(s.network).mustEqual(t, s.numbersInFolder(out, s.network))
		})
	}
}

func (s *scene) copyCSV(table, path string) {
	s.t.Helper()
	source, err := os.Open(path)
	if err != nil {
		s.t.Fatal(err)
	}
	defer source.Close()
	if _, err := s.pg.Conn.PgConn().CopyFrom(s.t.Context(), source, "COPY "+table+" FROM STDIN (FORMAT csv, HEADER)"); err != nil {
		s.t.Fatal(err)
	}
}

// numbersInFolder reads a result folder without graphlearn's own reader. The network gives the order of the games.
func (s *scene) numbersInFolder(dir, network string) numbers {
	s.t.Helper()
	var games []string
	for _, game := range s.neo.Value(s.t, `MATCH (n:Network {name: $name}) RETURN n.games`, map[string]any{"name": network}).([]any) {
		games = append(games, fmt.Sprint(game))
	}
	found := numbers{}
	for name, keys := range map[string]int{"players.csv": 1, "edges.csv": 2, "benefits.csv": 2} {
		text, err := os.ReadFile(filepath.Join(dir, name))
		if err != nil {
			s.t.Fatal(err)
		}
		rows, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
		if err != nil {
			s.t.Fatal(err)
		}
		for _, row := range rows[1:] {
			for column := keys; column < len(row); column++ {
				key := strings.Join(row[:keys], " ") + " " + rows[0][column]
				if name == "benefits.csv" {
					key = fmt.Sprint(row[0], " marginalBenefits ", slices.Index(games, row[1]))
				}
				if found[key], err = strconv.ParseFloat(row[column], 64); err != nil {
					s.t.Fatalf("%s: %v", name, err)
				}
			}
		}
	}
	return found
}

func TestSyncWritesOnlyWhenSomethingChanged(t *testing.T) {
	s := newScene(t)
	s.play("", 0, simulate.Settings{Seed: 1})
	first := s.sync()
	if first.Status != schema.Done || first.Changes.Players.Added != 20 || first.Changes.Edges.Added != first.Edges {
		t.Fatalf("first sync: %+v", first)
	}

	s.pg.Exec(t, `CREATE TABLE shuffled AS SELECT * FROM actions ORDER BY action; TRUNCATE actions; INSERT INTO actions TABLE shuffled`)
	second := s.sync("--threads", "1")
	if _, solved := second.Seconds["learn"]; second.Status != schema.Unchanged || solved || second.Edges != first.Edges || s.publishedRun() != first.ID {
		t.Errorf("the same table in another order was not left alone: %+v", second)
	}

	out := t.TempDir()
	s.sync("--out", out)
	s.numbers(s.network).mustEqual(t, s.numbersInFolder(out, s.network))
	if s.publishedRun() != first.ID {
		t.Error("--out on an unchanged table wrote to the graph")
	}

	for _, flags := range [][]string{{"--force"}, {"--beta", "0.3"}, {"--beta", "0.3", "--clusters", "2"}} {
		if run := s.sync(flags...); run.Status != schema.Done || s.publishedRun() != run.ID {
			t.Errorf("%v did not publish: %+v", flags, run)
		}
	}

	s.pg.Exec(t, `DELETE FROM actions WHERE player IN ('3', '4'); UPDATE actions SET action = -action WHERE player = '7'`)
	before := s.numbers(s.network)
	planned := s.sync("--dry-run", "--out", filepath.Join(out, "dry"))
	s.numbers(s.network).mustEqual(t, before)
	if _, err := os.Stat(filepath.Join(out, "dry")); err == nil {
		t.Error("a dry run wrote a folder")
	}
	if done := s.sync(); *done.Changes != *planned.Changes || done.Changes.Players.Removed != 2 {
		t.Errorf("the dry run planned %+v, and the sync did %+v", planned.Changes, done.Changes)
	}
	s.must("sync", "--table", "actions", "--network", s.network+"-fresh")
	s.numbers(s.network).mustEqual(t, s.numbers(s.network+"-fresh"))
}

// closedAddress is a loopback port that this test has just given up.
func closedAddress(t *testing.T) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	return listener.Addr().String()
}

func (s *scene) postgresURL(change func(*url.URL)) string {
	address, err := url.Parse(s.pg.URL)
	if err != nil {
		s.t.Fatal(err)
	}
	change(address)
	return address.String()
}

func TestSyncFailsClearlyAndLeavesTheGraph(t *testing.T) {
	s := newScene(t)
	s.play("", 0, simulate.Settings{Seed: 2})
	published, before := s.sync(), s.numbers(s.network)
	const wrong = "n0t-the-passw0rd"
	passwords := []string{wrong, s.neo.Password, s.pg.Conn.Config().Password}
	wrongPostgres := s.postgresURL(func(u *url.URL) { u.User = url.UserPassword(u.User.Username(), wrong) })
	downPostgres := s.postgresURL(func(u *url.URL) { u.Host = closedAddress(t) })
	query := func(sql string, more ...string) []string { return append([]string{"--query", sql}, more...) }
	changed := `SELECT player, game, action * action AS action FROM actions`

	for name, c := range map[string]struct {
		args    []string
		env     string
		exit    int
		phrases []string
	}{
		"missing table":           {[]string{"--table", "actoins"}, "", 2, []string{"actoins", "actions"}},
		"missing column":          {[]string{"--table", "actions", "--action-column", "score"}, "", 2, []string{"score", "part", "player", "game"}},
		"empty table":             {query(`SELECT * FROM actions WHERE false`), "", 2, []string{"no rows"}},
		"gap":                     {query(`SELECT * FROM actions WHERE (player, game) <> ('7', 31)`), "", 2, []string{"7", "31", "--missing"}},
		"duplicate cell":          {query(`TABLE actions UNION ALL SELECT '', '7', 31, 0`), "", 2, []string{"7", "31", "--aggregate"}},
		"NaN":                     {query(`SELECT player, game, CASE WHEN (player, game) = ('7', 31) THEN 'NaN' ELSE action END AS action FROM actions`), "", 2, []string{"NaN", "31"}},
		"half-loaded source":      {query(`SELECT * FROM actions WHERE player::int < 9`), "", 2, []string{"half", "--force"}},
		"other players":           {query(`SELECT 'x' || player AS player, game, action FROM actions`), "", 2, []string{"half", "--force"}},
		"unconverged":             {query(changed, "--learner", "independent", "--max-iterations", "1"), "", 2, []string{"did not converge", "--allow-unconverged"}},
		"folder is a file":        {query(changed, "--out", testenv.Binary(t)), "", 2, []string{"--out"}},
		"wrong Postgres password": {query(changed), "DATABASE_URL=" + wrongPostgres, 2, []string{"password"}},
		"wrong Neo4j password":    {query(changed), "NEO4J_PASSWORD=" + wrong, 2, []string{"Neo4j", "NEO4J_PASSWORD"}},
		"wrong store password":    {query(changed), "GRAPHLEARN_STORE=" + wrongPostgres, 2, []string{"store", "password"}},
		"Postgres down":           {query(changed), "DATABASE_URL=" + downPostgres, 75, []string{"PostgreSQL"}},
		"Neo4j down":              {query(changed), "NEO4J_URI=bolt://" + closedAddress(t), 75, []string{"Neo4j"}},
		"store down":              {query(changed), "GRAPHLEARN_STORE=" + downPostgres, 75, []string{"store"}},
		"timeout":                 {query(`SELECT * FROM actions, pg_sleep(600)`, "--timeout", "300ms"), "", 75, []string{"--timeout"}},
	} {
		t.Run(name, func(t *testing.T) {
			here := s.with(strings.Fields(c.env)...)
			here.t = t
			result := here.expect(c.exit, append([]string{"sync", "--network", s.network, "--json"}, c.args...))
			run := printed[schema.Run](t, result)
			if run.Status != schema.Failed || strings.Count(result.Stderr, "Z error: ") != 1 || !strings.Contains(result.Stderr, run.Error) {
				t.Errorf("want one error, in the log and the summary:\n%s%s", result.Stderr, result.Stdout)
			}
			t.Log(run.Error)
			for _, phrase := range c.phrases {
				if !strings.Contains(run.Error, phrase) {
					t.Errorf("the message lacks %q", phrase)
				}
			}
			for _, password := range passwords {
				if strings.Contains(result.Stderr+result.Stdout, password) {
					t.Error("a password was printed")
				}
			}
			if _, solved := run.Seconds["learn"]; solved && name != "unconverged" && name != "other players" {
				t.Error("the failure was found only after the solve")
			}
			if here.publishedRun() != published.ID {
				t.Error("the graph has another run")
			}
		})
	}
	s.numbers(s.network).mustEqual(t, before)

	s.must("sync", "--network", s.network, "--query", `SELECT * FROM actions WHERE player::int < 9`, "--force")
	if run := s.sync("--learner", "independent", "--max-iterations", "1", "--allow-unconverged"); run.Converged || s.publishedRun() != run.ID {
		t.Errorf("--allow-unconverged did not publish an unconverged solve: %+v", run)
	}
}

func TestSyncStopsCleanlyOnSIGTERM(t *testing.T) {
	s := newSceneWithStore(t)
	s.play("", 0, simulate.Settings{})
	process := testenv.Start(t, s.env, "sync", "--network", s.network, "--json", "--query", `SELECT * FROM actions, pg_sleep(600)`)
	s.await(`SELECT EXISTS (SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep')`)
	s.wantSQL("running", `SELECT status FROM graphlearn.runs`)
	if err := process.Signal(syscall.SIGTERM); err != nil {
		t.Fatal(err)
	}
	result := process.Wait()
	if run := printed[schema.Run](t, result); result.Exit != 75 || !strings.Contains(run.Error, "signal") {
		t.Errorf("exit %d\n%s", result.Exit, result.Stderr)
	}
	s.wantSQL("failed: stopped by a signal (terminated)", `SELECT status || ': ' || error FROM graphlearn.runs`)
}

func TestSyncTakesSecretsFromFilesAndFlagsFromConfig(t *testing.T) {
	s, dir := newScene(t), t.TempDir()
	s.play("", 0, simulate.Settings{})
	write := func(name, text string) string {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text+"\n"), 0o600); err != nil {
			t.Fatal(err)
		}
		return filepath.Join(dir, name)
	}
	config := write("sync.yaml", "table: actions\nnetwork: "+s.network+"\nneo4j: bolt://"+closedAddress(t))
	s.with("DATABASE_URL=", "DATABASE_URL_FILE="+write("url", s.pg.URL), "NEO4J_PASSWORD=", "NEO4J_PASSWORD_FILE="+write("password", s.neo.Password)).
		must("sync", "--config", config)
	s.numbers(s.network)
}

func TestCheckFindsEveryProblemAndWritesNothing(t *testing.T) {
	s := newSceneWithStore(t)
	s.play("", 0, simulate.Settings{})
	if said := s.must(s.on("check")...).Stdout; !strings.Contains(said, "20 players") || !strings.Contains(said, "50 games") {
		t.Errorf("check does not give the size:\n%s", said)
	}
	said := s.with("NEO4J_PASSWORD=wrong").expect(2, s.on("check", "--game-column", "round")).Stdout
	if strings.Count(said, "FAILED") != 2 || !strings.Contains(said, "round") || !strings.Contains(said, "NEO4J_PASSWORD") {
		t.Errorf("check does not give both problems:\n%s", said)
	}
	s.wantSQL(0, `SELECT count(*) FROM graphlearn.runs`)
	if names := s.networks(); len(names) > 0 {
		t.Errorf("check published %q", names)
	}
}
