//go:build integration

package integration

import (
	"os"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/neo4j/neo4j-go-driver/v5/neo4j"

	"github.com/graphlearn/graphlearn/harness/testenv"
)

func TestServersAskForAPassword(t *testing.T) {
	config, err := pgx.ParseConfig(testenv.NewDatabase(t).URL)
	if err != nil {
		t.Fatal(err)
	}
	config.Password = "wrong"
	if _, err := pgx.ConnectConfig(t.Context(), config); err == nil {
		t.Error("PostgreSQL took a wrong password")
	}

	server := testenv.NewNeo4j(t)
	wrong := neo4j.BasicAuth(server.Username, "wrong", "")
	if err := server.Driver.VerifyAuthentication(t.Context(), &wrong); err == nil {
		t.Error("Neo4j took a wrong password")
	}
}

// The connector must work in the dialect that each release ships as its default.
func TestServersSpeakTheDefaultCypherOfTheirRelease(t *testing.T) {
	server := testenv.NewNeo4j(t)
	version := server.Value(t, "CALL dbms.components() YIELD name, versions WHERE name = 'Neo4j Kernel' RETURN versions[0]", nil).(string)
	if asked := os.Getenv("NEO4J_VERSION"); asked != "" && version != asked {
		t.Errorf("Neo4j is %s, but NEO4J_VERSION is %s", version, asked)
	}
	_, err := neo4j.ExecuteQuery(t.Context(), server.Driver, "LET x = 1 RETURN x", nil, neo4j.EagerResultTransformer)
	if cypher25 := err == nil; cypher25 == strings.HasPrefix(version, "5.") {
		t.Errorf("Neo4j %s answers a statement of Cypher 25 with: %v", version, err)
	}
}

func TestServersGiveEachTestItsOwnSchema(t *testing.T) {
	db := testenv.NewSchema(t)
	var current string
	if err := db.Conn.QueryRow(t.Context(), "SELECT current_schema()").Scan(&current); err != nil || current != db.Schema {
		t.Errorf("current schema is %q, want %q (%v)", current, db.Schema, err)
	}
}
