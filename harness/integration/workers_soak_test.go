//go:build integration && soak

package integration

import (
	"fmt"
	"syscall"
	"testing"

	"github.com/graphlearn/graphlearn/harness/testenv"
	"github.com/graphlearn/graphlearn/simulate"
)

func TestThousandPartitionsSurviveAKilledWorker(t *testing.T) {
	const partitions = 1000
	s := newSceneWithStore(t)
	for part := range partitions {
		s.play(fmt.Sprint(part), 0, simulate.Settings{Players: 200, Games: 20, Seed: uint64(part)})
	}
	batch := s.batch("enqueue", 0, "--partition-by", "part")
	flags := []string{"--threads", "1", "--job-timeout", "2m", "--until-empty", "--quiet"}

	// With the victim alone at first, a run that is under way is certainly its own.
	victim := s.startWorker(flags...)
	s.await(`SELECT count(*) >= 10 FROM graphlearn.tasks WHERE status = 'done'`)
	held := s.freezeInMidJob(victim)
	survivors := []*testenv.Process{s.startWorker(flags...), s.startWorker(flags...)}
	s.await(`SELECT count(*) >= 20 FROM graphlearn.tasks WHERE status = 'done'`)
	if err := victim.Kill(); err != nil {
		t.Fatal(err)
	}
	for _, survivor := range survivors {
		s.wantCleanEnd(survivor)
	}
	if p := s.progress(batch.ID); p.Done+p.Unchanged != partitions {
		t.Fatalf("the batch ended as %+v", p)
	}
	s.wantSQL(true, `SELECT errors::text LIKE '%rescued%' FROM graphlearn.river_job WHERE args ->> 'network' = $1`, held)

	s.with("GRAPHLEARN_STORE=").must("sync", "--table", "actions", "--partition-by", "part", "--network", s.network+"-one", "--quiet")
	if networks := len(s.networks()); networks != 2*partitions {
		t.Errorf("the graph has %d networks, want %d", networks, 2*partitions)
	}
	for part := range partitions {
		s.numbers(fmt.Sprint(s.network, "/", part)).mustEqual(t, s.numbers(fmt.Sprint(s.network, "-one/", part)))
	}
}

// freezeInMidJob suspends the only worker while it publishes, and returns the network that it holds.
func (s *scene) freezeInMidJob(worker *testenv.Process) string {
	const publishing = `FROM graphlearn.runs WHERE status = 'running' AND result_id IS NOT NULL`
	for {
		s.await(`SELECT EXISTS (SELECT ` + publishing + `)`)
		_ = worker.Signal(syscall.SIGSTOP)
		s.pg.Exec(s.t, `SELECT pg_sleep(1)`)
		if held := s.sql(`SELECT coalesce(min(network), '') ` + publishing); held != "" {
			return held
		}
		_ = worker.Signal(syscall.SIGCONT)
	}
}

func TestStoppedWorkerReturnsItsJob(t *testing.T) {
	s := newSceneWithStore(t)
	s.play("", 0, simulate.Settings{})
	s.batch("enqueue", 0)
	s.whenStoring(`IF nextval('public.tries') = 1 THEN PERFORM pg_sleep(40); END IF`)
	worker := s.startWorker()
	s.await(`SELECT EXISTS (SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep')`)
	s.stopWorker(worker)
	s.wantSQL("available 0", `SELECT state || ' ' || attempt FROM graphlearn.river_job`)

	s.must("worker", "--until-empty")
	s.wantViewsToEqualGraph()
}

func TestJobTimeoutEndsOneAttempt(t *testing.T) {
	s := newSceneWithStore(t)
	s.play("", 0, simulate.Settings{})
	s.batch("enqueue", 0)
	s.whenStoring(`IF nextval('public.tries') = 1 THEN PERFORM pg_sleep(40); END IF`)
	s.expect(0, []string{"worker", "--until-empty", "--job-timeout", "20s"}, "will be retried", "--job-timeout")
	s.wantViewsToEqualGraph()
}
