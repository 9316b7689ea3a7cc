//go:build integration

package integration

import (
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/graphlearn/graphlearn/connectors/file"
	"github.com/graphlearn/graphlearn/harness/testenv"
	"github.com/graphlearn/graphlearn/internal/storage/store"
	"github.com/graphlearn/graphlearn/schema"
)

// frozenName is the network's name in the fixtures.
const frozenName = "frozen-network"

// frozen is what one run stored under one format version. Its files never change.
type frozen struct {
	version int
	folder  string
	flags   []string
}

var fixtures = []frozen{
	{1, "format-1", []string{"--player-properties", "name", "--learner", "independent", "--fdr", "0.5", "--bootstrap", "5"}},
	{2, "format-2/log", []string{"--layout", "events"}},
	{2, "format-2/signed", []string{"--signs", "mixed", "--known-ties", "testdata/format-2/signed/known.csv"}},
}

func (f frozen) path(name string) string { return filepath.Join("testdata", f.folder, name) }

func (f frozen) text(t *testing.T, name string) string {
	text, err := os.ReadFile(f.path(name))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// on is the command that made the fixture, less its destinations.
func (f frozen) on(command, network string) []string {
	return append([]string{command, "--file", f.path("actions.csv"), "--network", network}, f.flags...)
}

// check fails unless network and run hold all that they did when they were stored, but for the parts named as absent.
func (f frozen) check(t *testing.T, network *schema.Network, run *schema.Run, err error, absent ...string) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	var want, got map[string]any
	now, _ := json.Marshal(frozenContent(network, run))
	if json.Unmarshal([]byte(f.text(t, "content.json")), &want) != nil || json.Unmarshal(now, &got) != nil {
		t.Fatal("the content is not JSON")
	}
	for name, value := range want {
		if !slices.Contains(absent, name) && !reflect.DeepEqual(got[name], value) {
			t.Errorf("%s is %v, and was %v", name, got[name], value)
		}
	}
}

func frozenContent(network *schema.Network, run *schema.Run) map[string]any {
	content := map[string]any{
		"players": network.Players, "games": network.Games, "beta": network.Beta, "edges": network.Edges, "benefits": network.Benefits,
		"runId": run.ID, "learner": run.Learner, "theta1": run.Theta1, "theta2": run.Theta2, "spectralRadius": run.SpectralRadius,
		"fingerprint": run.Fingerprint, "warnings": run.Warnings, "learnedAt": run.LearnedAt.Unix(),
		"formatVersion": run.FormatVersion, "eventBenefits": network.EventBenefits, "topGames": network.TopGames,
		"expectedPrecision": run.ExpectedPrecision, "expectedRecall": run.ExpectedRecall, "assessment": run.Assessment,
	}
	for _, m := range network.PlayerMeasures {
		content["player "+m.Name] = m.Values
	}
	for _, m := range network.EdgeMeasures {
		content["edge "+m.Name] = m.Values
	}
	for _, p := range network.Properties {
		content["property "+p.Name] = p.Values
	}
	return content
}

func TestEveryReleasedFormatOpens(t *testing.T) {
	if newest := fixtures[len(fixtures)-1].version; newest != schema.FormatVersion {
		t.Errorf("the fixtures end at format %d; add one for %d, and run make freeze", newest, schema.FormatVersion)
	}
	for _, f := range fixtures {
		t.Run(f.folder+"/folder", func(t *testing.T) {
			network, run, err := file.ReadResult(f.path("out"))
			f.check(t, network, run, err)
			testenv.MustRun(t, nil, "whatif", "--result", f.path("out"))
		})
		t.Run(f.folder+"/graph", func(t *testing.T) {
			server := testenv.NewNeo4j(t)
			name := server.Network(t)
			server.Cypher(t, strings.ReplaceAll(f.text(t, "graph.cypher"), frozenName, name), nil)
			f.checkGraph(t, server, name)
			testenv.MustRun(t, server.Env(), append(f.on("sync", name), "--force")...)
			testenv.MustRun(t, server.Env(), "drop", "--network", name)
			if left := server.Value(t, "MATCH (p:Player {network: $name}) RETURN count(p)", map[string]any{"name": name}); left != int64(0) {
				t.Errorf("%v players are left after a sync and a drop", left)
			}
		})
		t.Run(f.folder+"/store", func(t *testing.T) {
			db, server := testenv.NewDatabase(t), testenv.NewNeo4j(t)
			name, env := server.Network(t), append(server.Env(), "GRAPHLEARN_STORE="+db.URL)
			db.Exec(t, strings.ReplaceAll(f.text(t, "store.sql"), frozenName, name))
			testenv.MustRun(t, env, "migrate")
			history, err := store.Open(t.Context(), db.URL)
			if err != nil {
				t.Fatal(err)
			}
			defer history.Close()
			entry, err := history.Latest(t.Context(), name)
			if err != nil || entry == nil {
				t.Fatalf("the stored run is gone: %v", err)
			}
			network, err := history.Network(t.Context(), entry)
			f.check(t, network, &entry.Run, err)
			testenv.MustRun(t, env, "publish", "--run", entry.ID)
			f.checkGraph(t, server, name)
			testenv.MustRun(t, env, append(f.on("sync", name), "--force")...)
		})
		t.Run(f.folder+"/queue", f.checkQueue)
	}
}

func (f frozen) checkGraph(t *testing.T, server *testenv.Neo4j, name string) {
	t.Helper()
	network, run, err := graphOpen(t, graphConfig(server)).Read(t.Context(), name)
	// The graph has a log's benefits only as their means, and of the assessment only its figures.
	f.check(t, network, run, err, "eventBenefits", "assessment")
}

// checkQueue has a worker do the job that was waiting, which must give what a sync of the same file gives.
func (f frozen) checkQueue(t *testing.T) {
	s := sceneOn(t, testenv.NewDatabase(t))
	s.pg.Exec(t, strings.ReplaceAll(f.text(t, "store.sql")+f.text(t, "queue.sql"), frozenName, s.network))
	s.pg.Exec(t, `UPDATE graphlearn.tasks SET input = decode(replace(encode(input, 'escape'), $1, $2), 'escape')`, frozenName, s.network)
	// Or else the job could take the stored run's result, and never read its own table.
	s.pg.Exec(t, `DELETE FROM graphlearn.runs`)
	worker := s.with("GRAPHLEARN_STORE=" + s.pg.URL)
	worker.must("migrate")
	worker.must("worker", "--until-empty")
	s.wantSQL("done", `SELECT status FROM graphlearn.tasks`)
	s.must(f.on("sync", s.network+"-direct")...)
	s.numbers(s.network).mustEqual(t, s.numbers(s.network+"-direct"))
}
