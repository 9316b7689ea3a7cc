package testenv

import (
	"context"
	"os"
	"testing"

	"github.com/neo4j/neo4j-go-driver/v5/neo4j"
	"github.com/neo4j/neo4j-go-driver/v5/neo4j/config"
)

// Neo4j is a connection to a test server. Its one database is shared, so a
// test keeps to names from [Neo4j.Network] and [Neo4j.Label].
type Neo4j struct {
	URI, Username, Password, Database string
	Driver                            neo4j.DriverWithContext
	// private says that the whole server goes with the test, so nothing needs deleting.
	private bool
}

// NewNeo4j connects to the server that `make up` started.
func NewNeo4j(t testing.TB) *Neo4j {
	t.Helper()
	n := &Neo4j{
		URI:      required(t, "NEO4J_URI"),
		Username: required(t, "NEO4J_USERNAME"),
		Password: required(t, "NEO4J_PASSWORD"),
		Database: os.Getenv("NEO4J_DATABASE"),
	}
	n.connect(t)
	return n
}

func (n *Neo4j) connect(t testing.TB, options ...func(*config.Config)) {
	t.Helper()
	options = append(options, func(c *config.Config) { c.TelemetryDisabled = true })
	driver, err := neo4j.NewDriverWithContext(n.URI, neo4j.BasicAuth(n.Username, n.Password, ""), options...)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = driver.Close(context.Background()) })
	if err := driver.VerifyConnectivity(t.Context()); err != nil {
		t.Fatalf("Neo4j does not answer; run `make up`: %v", err)
	}
	n.Driver = driver
}

// Cypher runs a query and returns its rows by column name.
func (n *Neo4j) Cypher(t testing.TB, query string, params map[string]any) []map[string]any {
	t.Helper()
	// Not the test's context, which has ended by the time that clean-ups run.
	result, err := neo4j.ExecuteQuery(context.Background(), n.Driver, query, params,
		neo4j.EagerResultTransformer, neo4j.ExecuteQueryWithDatabase(n.Database))
	if err != nil {
		t.Fatalf("%s: %v", query, err)
	}
	rows := make([]map[string]any, len(result.Records))
	for i, record := range result.Records {
		rows[i] = record.AsMap()
	}
	return rows
}

// Value runs a query that returns one row of one column.
func (n *Neo4j) Value(t testing.TB, query string, params map[string]any) any {
	t.Helper()
	rows := n.Cypher(t, query, params)
	if len(rows) == 1 && len(rows[0]) == 1 {
		for _, value := range rows[0] {
			return value
		}
	}
	t.Fatalf("%s: want one value, got %v", query, rows)
	return nil
}

// Network returns an unused network name. That network, and those whose names
// start with it, are deleted when the test ends.
func (n *Neo4j) Network(t testing.TB) string {
	t.Helper()
	name := Unique("test")
	t.Cleanup(func() {
		params := map[string]any{"name": name}
		n.deleteNodes(t, "MATCH (n:Player) WHERE n.network STARTS WITH $name AND n.id IS NOT NULL", params)
		n.deleteNodes(t, "MATCH (n:Network) WHERE n.name STARTS WITH $name", params)
	})
	return name
}

// Label returns an unused label. Its nodes are deleted when the test ends.
func (n *Neo4j) Label(t testing.TB) string {
	t.Helper()
	label := Unique("Test")
	t.Cleanup(func() { n.deleteNodes(t, "MATCH (n:"+label+")", nil) })
	return label
}

// deleteNodes goes in batches, so that a large network fits a small heap.
func (n *Neo4j) deleteNodes(t testing.TB, match string, params map[string]any) {
	t.Helper()
	for !n.private {
		if n.Value(t, match+" WITH n LIMIT 500 DETACH DELETE n RETURN count(*)", params).(int64) < 500 {
			return
		}
	}
}

// Env points the binary at this server.
func (n *Neo4j) Env() []string {
	return []string{
		"NEO4J_URI=" + n.URI, "NEO4J_USERNAME=" + n.Username,
		"NEO4J_PASSWORD=" + n.Password, "NEO4J_DATABASE=" + n.Database,
	}
}
