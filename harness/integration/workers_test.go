//go:build integration

package integration

import (
	"strings"
	"syscall"
	"testing"

	"github.com/graphlearn/graphlearn/harness/testenv"
	"github.com/graphlearn/graphlearn/internal/storage/queue"
	"github.com/graphlearn/graphlearn/simulate"
)

func (s *scene) progress(batch string) queue.Progress {
	s.t.Helper()
	return printed[struct{ Batches []queue.Progress }](s.t, s.must("runs", "--batch", batch, "--json")).Batches[0]
}

// startWorker runs a worker that cannot reach the source.
func (s *scene) startWorker(flags ...string) *testenv.Process {
	return testenv.Start(s.t, s.with("DATABASE_URL=").env, append([]string{"worker"}, flags...)...)
}

func (s *scene) wantCleanEnd(worker *testenv.Process) {
	s.t.Helper()
	if result := worker.Wait(); result.Exit != 0 {
		s.t.Fatalf("a worker ended with status %d\n%s", result.Exit, result.Stderr)
	}
}

func (s *scene) stopWorker(worker *testenv.Process) {
	s.t.Helper()
	if err := worker.Signal(syscall.SIGTERM); err != nil {
		s.t.Error(err)
	}
	s.wantCleanEnd(worker)
}

func TestWorkersDoWhatSyncDoes(t *testing.T) {
	s := newSceneWithStore(t)
	parts := []string{"a", "b", "c"}
	for seed, part := range append(parts, "gap", "lone") {
		s.play(part, 0, simulate.Settings{Players: 10 + seed, Games: 20, Seed: uint64(seed)})
	}
	s.pg.Exec(t, `DELETE FROM actions WHERE (part, player, game) = ('gap', '1', 1);
		DELETE FROM actions WHERE part = 'lone' AND player <> '1'`)
	flags := []string{"--partition-by", "part", "--beta", "0.4", "--clusters", "2"}
	first, again := s.batch("enqueue", 2, flags...), s.batch("enqueue", 2, flags...)
	s.wantStatuses(first, "/gap failed")
	s.wantSQL(4, `SELECT count(*) FROM graphlearn.river_job`)
	if p := s.progress(again.ID); p.Jobs != 5 || p.Queued != 4 || p.Failed != 1 {
		t.Errorf("before any worker: %+v", p)
	}
	for _, password := range []string{s.neo.Password, s.pg.Conn.Config().Password} {
		s.wantSQL(0, `SELECT count(*) FROM graphlearn.river_job j, graphlearn.tasks t, graphlearn.runs r
			WHERE strpos(j::text || r::text || encode(t.input, 'escape'), $1) > 0`, password)
	}

	s.with("NEO4J_PASSWORD=wrong").expect(2, []string{"worker"}, "NEO4J_PASSWORD")
	one, two := s.startWorker("--until-empty"), s.startWorker("--concurrency", "2", "--threads", "1")
	waited := s.expect(1, []string{"runs", "--batch", again.ID[:8], "--wait"}, "2 of the batch's 5 jobs failed")
	s.wantCleanEnd(one)
	s.stopWorker(two)
	if !strings.Contains(waited.Stdout, "--missing") {
		t.Errorf("runs does not say why a job failed:\n%s", waited.Stdout)
	}
	if p := s.progress(first.ID); p.Done != 3 || p.Failed != 2 {
		t.Errorf("after the workers: %+v", p)
	}
	s.wantSQL("cancelled 1", `SELECT state || ' ' || attempt FROM graphlearn.river_job WHERE args ->> 'network' = $1`, s.network+"/lone")
	s.wantSQL(0, `SELECT count(input) FROM graphlearn.tasks`)

	s.with("GRAPHLEARN_STORE=").expect(2, append([]string{"sync", "--table", "actions", "--network", s.network + "-one"}, flags...))
	for _, part := range parts {
		s.numbers(s.network+"/"+part).mustEqual(t, s.numbers(s.network+"-one/"+part))
	}
	s.wantStatuses(s.batch("sync", 2, flags...), "/a unchanged, /b unchanged, /c unchanged, /gap failed, /lone failed")
}

func TestEnqueueOutlivesAValueThatCannotBeAName(t *testing.T) {
	s := newSceneWithStore(t)
	s.play("a", 0, simulate.Settings{})
	s.pg.Exec(t, `INSERT INTO actions SELECT (SELECT string_agg(md5(i::text), '') FROM generate_series(1, 120) i), player, game, action FROM actions`)
	if p := s.progress(s.batch("enqueue", 2, "--partition-by", "part").ID); p.Queued != 1 || p.Failed != 1 {
		t.Errorf("the batch is %+v", p)
	}
	s.wantSQL("failed", `SELECT status FROM graphlearn.runs`)
}

func TestQueueEndsAtTheLastReading(t *testing.T) {
	s := newSceneWithStore(t)
	s.play("", 1, simulate.Settings{})
	for range 3 {
		s.pg.Exec(t, `UPDATE actions SET action = -action WHERE player = '1'`)
		s.batch("enqueue", 0, "--window", "25")
	}
	s.wantSQL(3, `SELECT count(*) FROM graphlearn.river_job`)
	s.must("worker", "--until-empty")
	s.wantStatuses(s.batch("sync", 0, "--window", "25"), "@25 unchanged, @50 unchanged")
}

func TestWorkerRetriesWhatIsTemporary(t *testing.T) {
	s := newSceneWithStore(t)
	s.play("", 0, simulate.Settings{})
	s.whenStoring(`IF nextval('public.tries') = 1 THEN RAISE disk_full; END IF`)
	s.batch("enqueue", 0)
	s.expect(0, []string{"worker", "--until-empty"}, "will be retried")
	s.wantSQL("failed done", `SELECT string_agg(status, ' ' ORDER BY started_at) FROM graphlearn.runs`)
	s.wantViewsToEqualGraph()
}

func TestScheduleRunsUnderALeaderThatHasNone(t *testing.T) {
	s := newSceneWithStore(t)
	s.play("a", 0, simulate.Settings{})
	leader := s.startWorker()
	s.await(`SELECT EXISTS (SELECT FROM graphlearn.river_leader)`)
	scheduled := testenv.Start(t, s.env, s.on("worker", "--schedule", "@every 1s", "--partition-by", "part")...)
	s.await(`SELECT EXISTS (SELECT FROM graphlearn.runs WHERE status = 'unchanged')`)
	s.stopWorker(scheduled)
	s.stopWorker(leader)
	s.wantNetworks("/a")
}

func TestScheduleOutlivesItsWorkers(t *testing.T) {
	s := newSceneWithStore(t)
	s.play("", 0, simulate.Settings{})
	daily := s.on("worker", "--schedule", "@every 24h")
	first := testenv.Start(t, s.env, daily...)
	s.await(`SELECT EXISTS (SELECT FROM graphlearn.schedules WHERE due_at > now() + interval '23 hours')`)
	s.stopWorker(first)
	s.wantSQL(0, `SELECT count(*) FROM graphlearn.batches`)

	// A day and an hour pass, and a deploy brings two new workers.
	s.pg.Exec(t, `UPDATE graphlearn.schedules SET due_at = due_at - interval '25 hours', seen_at = seen_at - interval '25 hours'`)
	second, third := testenv.Start(t, s.env, daily...), testenv.Start(t, s.env, daily...)
	s.await(`SELECT EXISTS (SELECT FROM graphlearn.runs WHERE status = 'done')`)
	s.stopWorker(second)
	s.stopWorker(third)
	s.wantSQL(1, `SELECT count(*) FROM graphlearn.batches`)
	s.wantSQL(true, `SELECT due_at - now() BETWEEN interval '22 hours' AND interval '23 hours' FROM graphlearn.schedules`)
}

func TestScheduleIsNotHeldUpByAFailedEnqueue(t *testing.T) {
	s := newSceneWithStore(t)
	s.play("", 0, simulate.Settings{})
	s.pg.Exec(t, `CREATE FUNCTION fault() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE disk_full; END $$;
		CREATE TRIGGER fault BEFORE INSERT ON graphlearn.batches EXECUTE FUNCTION fault()`)
	worker := testenv.Start(t, s.env, s.on("worker", "--schedule", "@every 1s")...)
	// River would wait 256 seconds after the fourth attempt.
	s.await(`SELECT EXISTS (SELECT FROM graphlearn.river_job WHERE state = 'retryable' AND attempt >= 4)`)
	s.pg.Exec(t, `DROP TRIGGER fault ON graphlearn.batches`)
	s.await(`SELECT EXISTS (SELECT FROM graphlearn.runs WHERE status = 'done')`)
	s.stopWorker(worker)
}
