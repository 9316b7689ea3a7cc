//go:build integration

package integration

import (
	"net/url"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/graphlearn/graphlearn/harness/testenv"
	"github.com/graphlearn/graphlearn/internal/testkit/datasets"
	"github.com/graphlearn/graphlearn/pipeline"
	"github.com/graphlearn/graphlearn/schema"
	"github.com/graphlearn/graphlearn/simulate"
)

func TestVillagesByPartitionEqualSeparateSyncs(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(datasets.Path(t, "india-villages"), "*", "actions.csv"))
	if len(paths) != 12 {
		t.Fatalf("found %d villages, want 12", len(paths))
	}
	s := newScene(t)
	s.pg.Exec(t, `ALTER TABLE actions ALTER game TYPE text`)
	village := func(path string) string { return filepath.Base(filepath.Dir(path)) }
	for _, path := range paths {
		s.copyCSV("actions (player, game, action)", path)
		s.pg.Exec(t, `UPDATE actions SET part = $1 WHERE part IS NULL`, village(path))
	}
	s.batch("sync", 0, "--partition-by", "part")
	for _, path := range paths {
		alone := s.network + "-" + village(path)
		s.must("sync", "--network", alone, "--query", `SELECT * FROM actions WHERE part = '`+village(path)+`'`)
		s.numbers(s.network+"/"+village(path)).mustEqual(t, s.numbers(alone))
	}
}

func (s *scene) wantStatuses(batch schema.Batch, want string) {
	s.t.Helper()
	var got []string
	for _, run := range batch.Runs {
		got = append(got, strings.TrimPrefix(run.Network, s.network)+" "+string(run.Status))
	}
	if strings.Join(got, ", ") != want {
		s.t.Errorf("the batch's runs are %q, want %s", got, want)
	}
}

func (s *scene) wantNetworks(want ...string) {
	s.t.Helper()
	if got := s.networks(); !slices.Equal(got, want) {
		s.t.Errorf("the graph has the networks %q, want %q", got, want)
	}
}

func TestPartitionsFailAreSkippedAndLeaveOneByOne(t *testing.T) {
	s := newSceneWithStore(t)
	for seed, part := range []string{"a", "b", "c", "d"} {
		s.play(part, 0, simulate.Settings{Players: 10 + seed, Games: 20, Seed: uint64(seed)})
	}
	by := []string{"--partition-by", "part"}
	s.wantStatuses(s.batch("sync", 0, by...), "/a done, /b done, /c done, /d done")
	s.with("GRAPHLEARN_STORE=").must("sync", "--network", s.network+"/lookalike", "--query", `SELECT * FROM actions WHERE part = 'b'`)
	s.numbers(s.network+"/b").mustEqual(t, s.numbers(s.network+"/lookalike"))
	if idle := s.batch("sync", 0, by...); idle.Status != schema.Unchanged {
		t.Errorf("a second batch is %s", idle.Status)
	}

	s.pg.Exec(t, `DELETE FROM actions WHERE part = 'd' OR (part, player, game) = ('a', '1', 1);
		UPDATE actions SET action = 0 WHERE (part, game) = ('b', 0)`)
	mixed := s.batch("sync", 2, by...)
	s.wantStatuses(mixed, "/a failed, /b done, /c unchanged")
	if !strings.Contains(mixed.Runs[0].Error, "--missing") || !strings.Contains(mixed.Error, s.network+"/a") ||
		!slices.Equal(mixed.Absent, []string{s.network + "/d"}) || len(mixed.Dropped) > 0 {
		t.Errorf("the summary is %+v", mixed)
	}
	s.wantSQL("failed done unchanged", `SELECT string_agg(status, ' ' ORDER BY network) FROM graphlearn.runs WHERE batch_id = $1`, mixed.ID)

	drop := append(by, "--drop-absent")
	s.batch("sync", 2, append(drop, "--dry-run")...)
	s.wantNetworks("/a", "/b", "/c", "/d", "/lookalike")
	s.with("GRAPHLEARN_STORE=").expect(2, []string{"sync", "--network", s.network, "--partition-by", "part", "--drop-absent",
		"--query", `SELECT * FROM actions WHERE part = 'c'`}, "more than half")
	s.batch("sync", 2, drop...)
	s.wantNetworks("/a", "/b", "/c", "/lookalike")
	s.wantSQL(3, `SELECT count(*) FROM graphlearn.latest_runs`)
}

func TestBatchGivesUpDuringAnOutage(t *testing.T) {
	s := newSceneWithStore(t)
	for part := range 12 {
		s.play(string(rune('a'+part)), 0, simulate.Settings{Players: 6, Games: 10, Degree: 2})
	}
	s.whenStoring(`PERFORM nextval('public.tries'); RAISE disk_full`)
	batch := s.batch("sync", 75, "--partition-by", "part", "--threads", "1")
	s.wantSQL(8, `SELECT last_value FROM tries`)
	if len(batch.Runs) != 12 || !strings.Contains(batch.Runs[11].Error, "not tried") {
		t.Errorf("the summary is %+v", batch)
	}
}

func TestOlderBatchDropsNoPartitionOfALaterReading(t *testing.T) {
	s := newScene(t)
	small := simulate.Settings{Players: 6, Games: 10, Degree: 2}
	s.play("a", 0, small)
	lock := `hashtext('` + s.network + `')`
	s.pg.Exec(t, `SELECT pg_advisory_lock(`+lock+`)`)
	slow := testenv.Start(t, s.env, "sync", "--network", s.network, "--partition-by", "part", "--drop-absent", "--json", "--query",
		`SELECT actions.* FROM actions, pg_advisory_xact_lock_shared(`+lock+`)`)
	s.await(`SELECT EXISTS (SELECT FROM pg_stat_activity WHERE pg_backend_pid() = ANY(pg_blocking_pids(pid)))`)
	s.play("b", 0, small)
	s.batch("sync", 0, "--partition-by", "part")
	s.pg.Exec(t, `SELECT pg_advisory_unlock(`+lock+`)`)
	if batch := printed[schema.Batch](t, slow.Wait()); len(batch.Runs) != 1 || len(batch.Absent) > 0 {
		t.Errorf("the older batch's summary is %+v", batch)
	}
	s.wantNetworks("/a", "/b")
}

func TestANetworkSyncedByItselfIsNoPartition(t *testing.T) {
	s := newScene(t)
	s.play("a", 0, simulate.Settings{Players: 6, Games: 10, Degree: 2})
	wantPartition := func(want any) {
		t.Helper()
		if got := s.neo.Value(t, `MATCH (n:Network {name: $name}) RETURN n.partition`, map[string]any{"name": s.network + "/a"}); got != want {
			t.Errorf("the network's partition is %v, want %v", got, want)
		}
	}
	alone := []string{"sync", "--table", "actions", "--network", s.network + "/a"}
	s.must(alone...)
	s.batch("sync", 0, "--partition-by", "part")
	wantPartition("a")
	s.must(alone...)
	wantPartition(nil)
}

func TestDropAllRemovesWhatBatchesMadeAndNoLookalike(t *testing.T) {
	s := newSceneWithStore(t)
	s.play("a", 1, simulate.Settings{Players: 6, Games: 10, Degree: 2})
	s.batch("sync", 0, "--partition-by", "part")
	s.batch("sync", 0, "--partition-by", "part", "--window", "10")
	s.batch("sync", 0, "--window", "10")
	s.must("sync", "--table", "actions", "--network", s.network+"/lookalike")
	s.must("sync", "--table", "actions", "--network", s.network+"-other", "--partition-by", "part")
	drop := []string{"drop", "--network", s.network}

	s.expect(0, drop, "--all")
	s.with("GRAPHLEARN_STORE="+s.postgresURL(func(u *url.URL) { u.Path = "/absent" })).expect(2, []string{"drop", "--network", s.network + "/a"})
	s.wantNetworks("-other/a", "/a", "/a@10", "/lookalike", "@10")

	removal := printed[pipeline.Removal](t, s.must(append(drop, "--all", "--json")...))
	if len(removal.Dropped) != 3 || removal.Changes.Players.Removed != 18 {
		t.Errorf("the summary is %+v", removal)
	}
	s.wantNetworks("-other/a", "/lookalike")
	s.wantSQL(2, `SELECT count(*) FROM graphlearn.latest_runs`)
}
