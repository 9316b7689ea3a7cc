//go:build integration

package integration

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/graphlearn/graphlearn/harness/testenv"
	"github.com/graphlearn/graphlearn/schema"
	"github.com/graphlearn/graphlearn/simulate"
)

// scene is a user's set-up: a table actions (part, player, game, action), a
// Neo4j, and a network name that no other test has.
type scene struct {
	t       *testing.T
	pg      *testenv.Postgres
	neo     *testenv.Neo4j
	network string
	env     []string
}

func newScene(t *testing.T) *scene { return sceneOn(t, testenv.NewSchema(t)) }

// newSceneWithStore also sets GRAPHLEARN_STORE, to the source's database.
func newSceneWithStore(t *testing.T) *scene {
	s := sceneOn(t, testenv.NewDatabase(t))
	s.env = append(s.env, "GRAPHLEARN_STORE="+s.pg.URL)
	s.must("migrate")
	return s
}

func sceneOn(t *testing.T, pg *testenv.Postgres) *scene {
	neo := testenv.NewNeo4j(t)
	pg.Exec(t, `CREATE TABLE actions (part text, player text, game integer, action double precision)`)
	return &scene{t: t, pg: pg, neo: neo, network: neo.Network(t), env: append(neo.Env(), pg.Env(), "GRAPHLEARN_STORE=")}
}

// with is the scene under more environment variables.
func (s *scene) with(env ...string) *scene {
	changed := *s
	changed.env = slices.Concat(s.env, env)
	return &changed
}

// play adds simulated games to the table, and returns the true network.
func (s *scene) play(part string, firstGame int, settings simulate.Settings) *schema.Network {
	s.t.Helper()
	table, truth, err := simulate.Play(s.t.Context(), settings)
	if err != nil {
		s.t.Fatal(err)
	}
	s.insert(part, firstGame, table)
	return truth
}

func (s *scene) insert(part string, firstGame int, table *schema.Table) {
	s.t.Helper()
	k := table.Games.Len()
	_, err := s.pg.Conn.CopyFrom(s.t.Context(), pgx.Identifier{"actions"}, []string{"part", "player", "game", "action"},
		pgx.CopyFromSlice(len(table.Actions), func(cell int) ([]any, error) {
			return []any{part, table.Players.Text[cell/k], firstGame + cell%k, table.Actions[cell]}, nil
		}))
	if err != nil {
		s.t.Fatal(err)
	}
}

// on is the arguments of a command on the scene's table and network.
func (s *scene) on(command string, more ...string) []string {
	return append([]string{command, "--table", "actions", "--network", s.network}, more...)
}

func (s *scene) must(args ...string) testenv.Result {
	s.t.Helper()
	return testenv.MustRun(s.t, s.env, args...)
}

// expect runs a command that has to end with a status, and to log each of some phrases.
func (s *scene) expect(exit int, args []string, phrases ...string) testenv.Result {
	s.t.Helper()
	result := testenv.Run(s.t, s.env, args...)
	if result.Exit != exit {
		s.t.Fatalf("graphlearn %s: exit %d, want %d\n%s", strings.Join(args, " "), result.Exit, exit, result.Stderr)
	}
	for _, phrase := range phrases {
		if !strings.Contains(result.Stderr, phrase) {
			s.t.Errorf("graphlearn %s: the log lacks %q:\n%s", strings.Join(args, " "), phrase, result.Stderr)
		}
	}
	return result
}

func (s *scene) sync(more ...string) schema.Run {
	s.t.Helper()
	return printed[schema.Run](s.t, s.must(s.on("sync", append(more, "--json")...)...))
}

func (s *scene) batch(command string, exit int, more ...string) schema.Batch {
	s.t.Helper()
	return printed[schema.Batch](s.t, s.expect(exit, s.on(command, append(more, "--json")...)))
}

func printed[T any](t *testing.T, result testenv.Result) (value T) {
	t.Helper()
	if err := json.Unmarshal([]byte(result.Stdout), &value); err != nil {
		t.Fatalf("standard output is not JSON: %v\n%s\n%s", err, result.Stdout, result.Stderr)
	}
	return value
}

// sql returns the one value of a query, as text.
func (s *scene) sql(query string, args ...any) string {
	s.t.Helper()
	var value any
	if err := s.pg.Conn.QueryRow(s.t.Context(), query, args...).Scan(&value); err != nil {
		s.t.Fatalf("%s: %v", query, err)
	}
	return fmt.Sprint(value)
}

func (s *scene) wantSQL(want any, query string, args ...any) {
	s.t.Helper()
	if got := s.sql(query, args...); got != fmt.Sprint(want) {
		s.t.Errorf("%s\ngot %s, want %v", query, got, want)
	}
}

// await polls until a query returns true.
func (s *scene) await(query string) {
	s.t.Helper()
	for deadline := time.Now().Add(3 * time.Minute); s.sql(query) != "true"; time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			s.t.Fatalf("never became true: %s", query)
		}
	}
}

// networks lists what follows the scene's name in each published network's.
func (s *scene) networks() []string {
	var names []string
	for _, row := range s.neo.Cypher(s.t, `MATCH (n:Network) WHERE n.name STARTS WITH $name RETURN n.name AS name ORDER BY name`, map[string]any{"name": s.network}) {
		names = append(names, strings.TrimPrefix(row["name"].(string), s.network))
	}
	return names
}

func (s *scene) publishedRun() any {
	return s.neo.Value(s.t, `MATCH (n:Network {name: $name}) RETURN n.runId`, map[string]any{"name": s.network})
}

// numbers is every number that Cypher reads from a network, by a name such as "a b weight".
type numbers map[string]float64

func (s *scene) numbers(network string) numbers {
	s.t.Helper()
	found := numbers{}
	add := func(owner string, properties any) {
		for name, value := range properties.(map[string]any) {
			list, isList := value.([]any)
			if !isList {
				list = []any{value}
			}
			for k, item := range list {
				key := owner + " " + name
				if isList {
					key += fmt.Sprint(" ", k)
				}
				if _, twice := found[key]; twice {
					s.t.Errorf("%s is in the graph twice", key)
				}
				if x, ok := item.(float64); ok {
					found[key] = x
				} else if n, ok := item.(int64); ok && name != "id" {
					found[key] = float64(n)
				}
			}
		}
	}
	params := map[string]any{"name": network}
	for _, row := range s.neo.Cypher(s.t, `MATCH (p:Player {network: $name}) WHERE p.id IS NOT NULL RETURN p.id AS id, properties(p) AS p`, params) {
		add(fmt.Sprint(row["id"]), row["p"])
	}
	for _, row := range s.neo.Cypher(s.t, `MATCH (a:Player {network: $name})-[r:INTERACTS_WITH]->(b) WHERE a.id IS NOT NULL
		RETURN a.id AS a, b.id AS b, properties(r) AS r`, params) {
		add(fmt.Sprint(row["a"], " ", row["b"]), row["r"])
	}
	if len(found) == 0 {
		s.t.Fatalf("the graph has no network %s", network)
	}
	return found
}

// mustEqual demands the same names and the same bits.
func (got numbers) mustEqual(t *testing.T, want numbers) {
	t.Helper()
	for key, x := range want {
		if y, ok := got[key]; !ok || x != y {
			t.Fatalf("%s is %v (present: %t), want %v", key, y, ok, x)
		}
	}
	if len(got) != len(want) {
		t.Fatalf("got %d numbers, want %d", len(got), len(want))
	}
}

// mustMatchWeights allows what two solves from different starts may differ by.
func (got numbers) mustMatchWeights(t *testing.T, want numbers) {
	t.Helper()
	for _, side := range []numbers{got, want} {
		for key := range side {
			if strings.HasSuffix(key, " weight") && math.Abs(got[key]-want[key]) > 1e-3 {
				t.Fatalf("%s is %v, want %v", key, got[key], want[key])
			}
		}
	}
}
