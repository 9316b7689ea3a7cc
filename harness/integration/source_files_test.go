//go:build integration

package integration

import (
	"path/filepath"
	"slices"
	"testing"

	"github.com/graphlearn/graphlearn/connectors/file"
	"github.com/graphlearn/graphlearn/connectors/postgres"
	"github.com/graphlearn/graphlearn/harness/testenv"
	"github.com/graphlearn/graphlearn/internal/testkit/datasets"
	"github.com/graphlearn/graphlearn/schema"
)

// sourceLearn runs the command on default settings, and reads its folder.
func sourceLearn(t *testing.T, env []string, args ...string) *schema.Network {
	t.Helper()
	dir := t.TempDir()
	testenv.MustRun(t, env, append([]string{"learn", "--out", dir}, args...)...)
	network, _, err := file.ReadResult(dir)
	if err != nil {
		t.Fatal(err)
	}
	return network
}

func TestSourceFilesAsFound(t *testing.T) {
	for name, c := range map[string]struct {
		flags          []string
		players, games int
	}{
		"as-found/usjoin.csv":     {[]string{"--layout", "wide", "--player-column", "Name", "--ignore-columns", "STATE_FIPS"}, 48, 81},
		"as-found/swissvotes.csv": {[]string{"--layout", "transposed", "--game-column", "anr", "--ignore-columns", "datum", "--missing", "drop-games"}, 26, 382},
		"world-trade/actions.csv": {[]string{"--missing", "zero", "--transform", "log1p"}, 164, 97},
	} {
		network := sourceLearn(t, nil, append(c.flags, "--file", datasets.Path(t, name))...)
		if network.Players.Len() != c.players || network.Games.Len() != c.games || len(network.Edges) == 0 {
			t.Errorf("%s gave %d players, %d games and %d edges", name, network.Players.Len(), network.Games.Len(), len(network.Edges))
		}
	}
	villages, _ := filepath.Glob(filepath.Join(datasets.Path(t, "india-villages"), "*", "actions.csv"))
	if len(villages) != 12 {
		t.Fatalf("found %d villages", len(villages))
	}
	for _, path := range villages {
		if len(sourceLearn(t, nil, "--file", path).Edges) == 0 {
			t.Errorf("%s gave no edges", path)
		}
	}
}

func TestSourceAndScaleLeaveTheEdgesAlone(t *testing.T) {
	path := filepath.Join(testenv.Root(), "data", "us-state-income", "actions.csv")
	want := sourceLearn(t, nil, "--file", path).Edges
	table, err := file.Source{Path: path}.Read(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	db := testenv.NewSchema(t)
	if err := postgres.WriteTable(t.Context(), db.URL, "actions", table, false); err != nil {
		t.Fatal(err)
	}
	learn := func(query string) []schema.Edge { return sourceLearn(t, []string{db.Env()}, "--query", query).Edges }
	if len(want) == 0 || !slices.Equal(learn("SELECT * FROM actions ORDER BY random()"), want) {
		t.Error("PostgreSQL and the file give different weights")
	}
	for _, scale := range []string{"1e-12", "1e12"} {
		got := learn("SELECT player, game, action * " + scale + " AS action FROM actions")
		if !slices.EqualFunc(got, want, func(a, b schema.Edge) bool { return a.Source == b.Source && a.Target == b.Target }) {
			t.Errorf("scaling by %s changed the edges", scale)
		}
	}
}
