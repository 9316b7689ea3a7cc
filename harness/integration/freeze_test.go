//go:build integration

package integration

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/graphlearn/graphlearn/connectors/file"
	"github.com/graphlearn/graphlearn/harness/testenv"
)

// TestFreezeFormat writes the files of each new fixture, from the actions.csv in its folder.
func TestFreezeFormat(t *testing.T) {
	for _, f := range fixtures {
		t.Run(f.folder, f.freeze)
	}
}

func (f frozen) freeze(t *testing.T) {
	if _, err := os.Stat(f.path("content.json")); err == nil || os.Getenv("GRAPHLEARN_PROMISE") == "" {
		t.Skip("runs once for each fixture, under make freeze")
	}
	db, server := testenv.NewDatabase(t), testenv.NewNeo4j(t)
	name, env := server.Network(t), append(server.Env(), "GRAPHLEARN_STORE="+db.URL)
	testenv.MustRun(t, env, "migrate")
	testenv.MustRun(t, env, append(f.on("sync", name), "--out", f.path("out"))...)
	network, run, err := file.ReadResult(f.path("out"))
	if err != nil {
		t.Fatal(err)
	}
	if run.FormatVersion != f.version {
		t.Fatalf("the run has format %d, and the fixture is for %d", run.FormatVersion, f.version)
	}
	content, _ := json.Marshal(frozenContent(network, run))
	history := dumpStore(t, db)
	testenv.MustRun(t, env, f.on("enqueue", frozenName)...)
	for path, text := range map[string]string{
		"out/run.json": f.text(t, "out/run.json"),
		"content.json": string(content) + "\n",
		"graph.cypher": dumpGraph(t, server, name),
		"store.sql":    history,
		"queue.sql":    dumpStore(t, db, "--data-only", "--table", "graphlearn.(river_job|tasks|batches)"),
	} {
		if err := os.WriteFile(f.path(path), []byte(strings.ReplaceAll(text, name, frozenName)), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}

func dumpStore(t *testing.T, db *testenv.Postgres, flags ...string) string {
	dump, err := exec.CommandContext(t.Context(), "pg_dump", append(flags, "--inserts", "--no-owner", "--no-privileges", db.URL)...).Output()
	if err != nil {
		t.Fatal(err)
	}
	// Without comments, psql's own commands, or settings that only some servers know.
	return regexp.MustCompile(`(?m)^(--.*|\\.*|SET \w*timeout.*|)\n`).ReplaceAllString(string(dump), "")
}

// dumpGraph is one statement that makes the network again, with every label, property and type.
func dumpGraph(t *testing.T, server *testenv.Neo4j, name string) string {
	var parts []string
	params, variables := map[string]any{"name": name}, map[any]int{}
	for i, row := range server.Cypher(t, `MATCH (n) WHERE n.network = $name OR n.name = $name
		RETURN elementId(n) AS id, labels(n)[0] AS label, properties(n) AS properties ORDER BY label, n.id`, params) {
		variables[row["id"]] = i
		parts = append(parts, fmt.Sprintf("(n%d:%s %s)", i, row["label"], cypherLiteral(t, row["properties"])))
	}
	for _, row := range server.Cypher(t, `MATCH (a)-[r {network: $name}]->(b)
		RETURN elementId(a) AS a, elementId(b) AS b, type(r) AS type, properties(r) AS properties`, params) {
		parts = append(parts, fmt.Sprintf("(n%d)-[:%s %s]->(n%d)", variables[row["a"]], row["type"], cypherLiteral(t, row["properties"]), variables[row["b"]]))
	}
	return "CREATE\n" + strings.Join(parts, ",\n") + "\n"
}

func cypherLiteral(t *testing.T, value any) string {
	var items []string
	switch v := value.(type) {
	case map[string]any:
		for _, key := range slices.Sorted(maps.Keys(v)) {
			items = append(items, key+": "+cypherLiteral(t, v[key]))
		}
		return "{" + strings.Join(items, ", ") + "}"
	case []any:
		for _, item := range v {
			items = append(items, cypherLiteral(t, item))
		}
		return "[" + strings.Join(items, ", ") + "]"
	case float64:
		return strings.Replace(strconv.FormatFloat(v, 'e', -1, 64), "e+", "e", 1)
	case time.Time:
		return fmt.Sprintf("datetime(%q)", v.Format(time.RFC3339Nano))
	case string, int64, bool:
		return fmt.Sprintf("%#v", v)
	}
	t.Fatalf("no Cypher literal for %T", value)
	return ""
}
