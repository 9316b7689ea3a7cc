//go:build integration

package integration

import (
	"maps"
	"path/filepath"
	"strings"
	"testing"

	"github.com/graphlearn/graphlearn/connectors/file"
	"github.com/graphlearn/graphlearn/harness/testenv"
	"github.com/graphlearn/graphlearn/schema"
)

func TestDoubtReachesTheFilesAndTheGraph(t *testing.T) {
	s, dir := newScene(t), t.TempDir()
	sim, out := filepath.Join(dir, "sim"), filepath.Join(dir, "out")
	sync := func(more ...string) testenv.Result {
		return s.must(append([]string{"sync", "--table", "simulated", "--network", s.network, "--out", out}, more...)...)
	}
	inGraph := func() map[[2]any][2]any {
		edges := map[[2]any][2]any{}
		for _, row := range s.neo.Cypher(t, `MATCH (a:Player {network: $name})-[r:INTERACTS_WITH]->(b)
			RETURN a.id AS a, b.id AS b, r.qValue AS q, r.stability AS stability`, map[string]any{"name": s.network}) {
			edges[[2]any{row["a"], row["b"]}] = [2]any{row["q"], row["stability"]}
		}
		return edges
	}

	s.must("simulate", "--players", "40", "--games", "300", "--table", "simulated", "--out", sim)
	fromTable := s.must("evaluate", "--table", "simulated", "--truth", filepath.Join(sim, "truth.csv"), "--json")
	fromFile := s.must("evaluate", "--file", filepath.Join(sim, "actions.csv"), "--truth", filepath.Join(sim, "truth.csv"), "--json")
	if fromTable.Stdout != fromFile.Stdout {
		t.Errorf("the table gives %s, and the file %s", fromTable.Stdout, fromFile.Stdout)
	}

	sync("--fdr", "0.1", "--bootstrap", "10")
	network, _, err := file.ReadResult(out)
	if err != nil {
		t.Fatal(err)
	}
	measures := map[string][]float64{}
	for _, measure := range network.EdgeMeasures {
		measures[measure.Name] = measure.Values
	}
	inFiles := map[[2]any][2]any{}
	for e, edge := range network.Edges {
		inFiles[[2]any{network.Players.Value(edge.Source), network.Players.Value(edge.Target)}] = [2]any{measures[schema.QValue][e], measures[schema.Stability][e]}
	}
	if len(inFiles) < 60 || !maps.Equal(inFiles, inGraph()) {
		t.Errorf("the files have %v, and the graph %v", inFiles, inGraph())
	}

	sync()
	for pair, stale := range inGraph() {
		if stale != [2]any{} {
			t.Fatalf("a run without --fdr and --bootstrap left %v on %v", stale, pair)
		}
	}

	s.must("simulate", "--players", "40", "--radius", "0", "--table", "simulated", "--force")
	if log := sync("--fdr", "0.1").Stderr; !strings.Contains(log, "no signal") || len(inGraph()) > 0 {
		t.Errorf("noise left %d edges, and the log %s", len(inGraph()), log)
	}
}
