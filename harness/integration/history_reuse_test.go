//go:build integration

package integration

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/graphlearn/graphlearn/connectors/neo4j"
	"github.com/graphlearn/graphlearn/pipeline"
	"github.com/graphlearn/graphlearn/schema"
	"github.com/graphlearn/graphlearn/simulate"
)

func TestReusedRunLeavesItsPublicationsWarningsBehind(t *testing.T) {
	s := newSceneWithStore(t)
	s.play("", 0, simulate.Settings{Players: 3, Games: 5, Degree: 2})
	label := s.neo.Label(t)
	addNodes := func(condition string) {
		ids := s.sql(`SELECT json_agg(DISTINCT player)::text FROM actions WHERE ` + condition)
		s.neo.Cypher(t, `UNWIND `+ids+` AS id CREATE (:`+label+` {id: id})`, nil)
	}
	enrich := []string{"--node-label", label, "--node-key", "id"}
	addNodes(`player <> '1'`)
	if first := s.sync(enrich...); !strings.Contains(fmt.Sprint(first.Warnings), "skipped 1") {
		t.Fatalf("the first sync warned of %q", first.Warnings)
	}

	addNodes(`player = '1'`)
	second := s.sync(enrich...)
	published := s.neo.Value(t, `MATCH (n:Network {name: $name}) RETURN n.warnings`, map[string]any{"name": s.network})
	for _, warnings := range []string{fmt.Sprint(second.Warnings), fmt.Sprint(published)} {
		if second.Reused == "" || strings.Contains(warnings, "skipped") || !strings.Contains(warnings, "no signal") {
			t.Errorf("want the warnings of run %q's solve and not those of its publication, got %s", second.Reused, warnings)
		}
	}
}

func TestKeepSparesResultsFromRepeatsAndFailures(t *testing.T) {
	s := newSceneWithStore(t)
	s.play("", 0, simulate.Settings{})
	learn := func(exit int, more ...string) schema.Run {
		return printed[schema.Run](t, s.expect(exit, s.on("learn", append(more, "--keep", "2", "--json")...)))
	}
	first, second := learn(0, "--beta", "0.1"), learn(0, "--beta", "0.2")
	wantBoth := func() {
		t.Helper()
		s.wantSQL(2, `SELECT count(*) FROM graphlearn.runs WHERE run_id IN ($1, $2)`, first.ID, second.ID)
	}
	for range 2 {
		learn(0, "--beta", "0.2", "--out", t.TempDir())
		learn(0, "--beta", "0.2", "--out", t.TempDir(), "--scores")
	}
	wantBoth()
	for range 3 {
		learn(2, "--beta", "0.3", "--max-iterations", "1")
	}
	wantBoth()
	s.wantSQL("done done done done failed failed", `SELECT string_agg(status, ' ' ORDER BY started_at) FROM graphlearn.runs`)
}

func TestReadingFromTheFutureDoesNotHoldTheViews(t *testing.T) {
	s := newSceneWithStore(t)
	table, _, err := simulate.Play(t.Context(), simulate.Settings{Players: 6, Games: 9, Degree: 2})
	if err != nil {
		t.Fatal(err)
	}
	table.ReadAt = time.Now().AddDate(1, 0, 0)
	p := pipeline.New(pipeline.Config{Store: s.pg.URL})
	defer p.Close()
	if _, err := p.Sync(t.Context(), pipeline.Job{Source: pipeline.FromTable(table), Target: neo4j.Target{Network: s.network}}); err != nil {
		t.Fatal(err)
	}
	s.play("", 0, simulate.Settings{})
	s.wantSQL(s.sync().ID, `SELECT run_id FROM graphlearn.latest_runs`)
}
