//go:build integration

package integration

import (
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/neo4j/neo4j-go-driver/v5/neo4j"

	"github.com/graphlearn/graphlearn/internal/testenv"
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

func TestServersGiveEachTestItsOwnSchema(t *testing.T) {
	db := testenv.NewSchema(t)
	var current string
	if err := db.Conn.QueryRow(t.Context(), "SELECT current_schema()").Scan(&current); err != nil || current != db.Schema {
		t.Errorf("current schema is %q, want %q (%v)", current, db.Schema, err)
	}
}
