//go:build integration

package integration

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/graphlearn/graphlearn/connectors/file"
	"github.com/graphlearn/graphlearn/harness/testenv"
	"github.com/graphlearn/graphlearn/internal/storage/store"
	"github.com/graphlearn/graphlearn/schema"
)

// frozenName is the network's name in the fixtures.
const frozenName = "frozen-network"

// frozen is the folder of what one run stored under one format version. Its files never change.
type frozen string

func frozenAt(version int) frozen {
	return frozen(filepath.Join("testdata", fmt.Sprintf("format-%d", version)))
}

func (f frozen) path(name string) string { return filepath.Join(string(f), name) }

func (f frozen) text(t *testing.T, name string) string {
	text, err := os.ReadFile(f.path(name))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// sync is the command that made the fixture, less its destinations.
func (f frozen) sync(network string) []string {
	return []string{
		"sync", "--file", f.path("actions.csv"), "--player-properties", "name", "--network", network,
		"--learner", "independent", "--fdr", "0.5", "--bootstrap", "5",
	}
}

// check fails unless network and run hold all that they did when they were stored.
func (f frozen) check(t *testing.T, network *schema.Network, run *schema.Run, err error) {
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
		if !reflect.DeepEqual(got[name], value) {
			t.Errorf("%s is %v, and was %v", name, got[name], value)
		}
	}
}

func frozenContent(network *schema.Network, run *schema.Run) map[string]any {
	content := map[string]any{
		"players": network.Players, "games": network.Games, "beta": network.Beta, "edges": network.Edges, "benefits": network.Benefits,
		"runId": run.ID, "learner": run.Learner, "theta1": run.Theta1, "theta2": run.Theta2, "spectralRadius": run.SpectralRadius,
		"fingerprint": run.Fingerprint, "warnings": run.Warnings, "learnedAt": run.LearnedAt.Unix(),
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
	for version := 1; version <= schema.FormatVersion; version++ {
		f := frozenAt(version)
		t.Run(fmt.Sprint(version, "/folder"), func(t *testing.T) {
			network, run, err := file.ReadResult(f.path("out"))
			f.check(t, network, run, err)
			testenv.MustRun(t, nil, "whatif", "--result", f.path("out"))
		})
		t.Run(fmt.Sprint(version, "/graph"), func(t *testing.T) {
			server := testenv.NewNeo4j(t)
			name := server.Network(t)
			server.Cypher(t, strings.ReplaceAll(f.text(t, "graph.cypher"), frozenName, name), nil)
			f.checkGraph(t, server, name)
			testenv.MustRun(t, server.Env(), append(f.sync(name), "--force")...)
			testenv.MustRun(t, server.Env(), "drop", "--network", name)
			if left := server.Value(t, "MATCH (p:Player {network: $name}) RETURN count(p)", map[string]any{"name": name}); left != int64(0) {
				t.Errorf("%v players are left after a sync and a drop", left)
			}
		})
		t.Run(fmt.Sprint(version, "/store"), func(t *testing.T) {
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
			testenv.MustRun(t, env, append(f.sync(name), "--force")...)
		})
	}
}

func (f frozen) checkGraph(t *testing.T, server *testenv.Neo4j, name string) {
	t.Helper()
	network, run, err := graphOpen(t, graphConfig(server)).Read(t.Context(), name)
	f.check(t, network, run, err)
}
