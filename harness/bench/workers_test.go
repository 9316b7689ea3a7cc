//go:build bench && unix

package bench

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"golang.org/x/sync/errgroup"

	"github.com/graphlearn/graphlearn/harness/testenv"
	"github.com/graphlearn/graphlearn/simulate"
)

const queuedNetworks = 200

// BenchmarkWorkers drains a batch with one single-threaded worker, with two, and with one of the first release,
// and reports the costs of a network that docs/scale.md works from.
func BenchmarkWorkers(b *testing.B) {
	farm := newWorkerFarm(b)
	// Neo4j is several times slower until its compiler has seen the queries.
	now, firstRelease := testenv.Binary(b), buildFirstRelease(b)
	farm.drain(b, now, 2)
	b.ResetTimer()
	var one, two, before drainCosts
	for range b.N {
		one, two, before = farm.drain(b, now, 1), farm.drain(b, now, 2), farm.drain(b, firstRelease, 1)
	}
	each := func(total time.Duration, name string) {
		b.ReportMetric(total.Seconds()*1000/queuedNetworks, name+"-ms/network")
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(queuedNetworks/one.wall.Seconds(), "networks/s-1-worker")
	b.ReportMetric(queuedNetworks/two.wall.Seconds(), "networks/s-2-workers")
	b.ReportMetric(queuedNetworks/before.wall.Seconds(), "networks/s-first-release")
	b.ReportMetric(one.wall.Seconds()/two.wall.Seconds(), "speed-up")
	each(one.wall, "wall")
	each(one.workerCPU, "worker-cpu")
	each(one.neo4jCPU, "neo4j-cpu")
	each(one.storeBusy, "store-busy")
	each(one.enqueue, "enqueue")
	b.ReportMetric(one.edges, "edges/network")
	b.ReportMetric(100*one.neo4jCPU.Seconds()/one.wall.Seconds(), "neo4j-cores-for-100-workers")
	b.ReportMetric(100*one.storeBusy.Seconds()/one.wall.Seconds(), "store-cores-for-100-workers")
	b.Logf("one worker's milliseconds a network, by stage: %s", one.stages)
}

// buildFirstRelease takes its source from the checkout's history.
func buildFirstRelease(b *testing.B) string {
	dir := b.TempDir()
	build := exec.CommandContext(b.Context(), "bash", "-ec", `git archive ca56011 | tar -x -C "$1"; go build -C "$1" -o graphlearn ./cmd/graphlearn`, "-", dir)
	build.Dir = testenv.Root()
	if output, err := build.CombinedOutput(); err != nil {
		b.Fatalf("building the first release: %v\n%s", err, output)
	}
	return filepath.Join(dir, "graphlearn")
}

type workerFarm struct {
	source, store *testenv.Postgres
	neo           *testenv.Neo4j
	env           []string
}

// drainCosts are those of a whole batch.
type drainCosts struct {
	enqueue, wall, workerCPU, neo4jCPU, storeBusy time.Duration
	edges                                         float64
	stages                                        string
}

func newWorkerFarm(b *testing.B) workerFarm {
	farm := workerFarm{source: testenv.NewSchema(b), store: testenv.NewDatabase(b), neo: testenv.NewNeo4j(b)}
	farm.env = append(farm.neo.Env(), farm.source.Env(), "GRAPHLEARN_STORE="+farm.store.URL)
	testenv.MustRun(b, farm.env, "migrate")
	farm.source.Exec(b, `CREATE TABLE actions (part integer, player integer, game integer, action double precision)`)
	for part := range queuedNetworks {
		const games = 50
		table, _, err := simulate.Play(b.Context(), simulate.Settings{Players: 200, Games: games, Seed: uint64(part)})
		if err == nil {
			_, err = farm.source.Conn.CopyFrom(b.Context(), pgx.Identifier{"actions"}, []string{"part", "player", "game", "action"},
				pgx.CopyFromSlice(len(table.Actions), func(cell int) ([]any, error) {
					return []any{part, cell / games, cell % games, table.Actions[cell]}, nil
				}))
		}
		if err != nil {
			b.Fatal(err)
		}
	}
	return farm
}

func (f workerFarm) drain(b *testing.B, worker string, workers int) (costs drainCosts) {
	network := f.neo.Network(b)
	began := time.Now()
	testenv.MustRun(b, f.env, "enqueue", "--table", "actions", "--partition-by", "part", "--network", network)
	costs.enqueue = time.Since(began)

	storeBefore, neo4jBefore, workersBefore := f.storeBusy(b), f.neo4jCPU(b), childrenCPU(b)
	began = time.Now()
	var processes errgroup.Group
	for range workers {
		process := exec.CommandContext(b.Context(), worker, "worker", "--threads", "1", "--until-empty", "--quiet")
		process.Env, process.Stderr = slices.Concat(os.Environ(), f.env, []string{"GOMAXPROCS=1"}), os.Stderr
		processes.Go(process.Run)
	}
	if err := processes.Wait(); err != nil {
		b.Fatal(err)
	}
	costs.wall = time.Since(began)
	costs.workerCPU, costs.neo4jCPU, costs.storeBusy = childrenCPU(b)-workersBefore, f.neo4jCPU(b)-neo4jBefore, f.storeBusy(b)-storeBefore

	var done int
	err := f.store.Conn.QueryRow(b.Context(), `
		WITH done AS (SELECT summary FROM graphlearn.latest_runs WHERE starts_with(network, $1))
		SELECT count(*), avg((summary ->> 'edges')::float8), (
			SELECT string_agg(key || ' ' || ms, ', ' ORDER BY ms DESC) FROM (
				SELECT key, round(1000 * avg(value::numeric), 1) AS ms FROM done, jsonb_each(summary -> 'seconds') GROUP BY key) stages)
		FROM done`, network).Scan(&done, &costs.edges, &costs.stages)
	if err != nil || done != queuedNetworks {
		b.Fatalf("%d of %d networks were published: %v", done, queuedNetworks, err)
	}
	return costs
}

func childrenCPU(b *testing.B) time.Duration {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_CHILDREN, &usage); err != nil {
		b.Fatal(err)
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

func (f workerFarm) neo4jCPU(b *testing.B) time.Duration {
	value := f.neo.Value(b, `CALL dbms.queryJmx('java.lang:type=OperatingSystem') YIELD attributes RETURN attributes.ProcessCpuTime.value`, nil)
	used, err := time.ParseDuration(fmt.Sprint(value, "ns"))
	if err != nil {
		b.Fatal(err)
	}
	return used
}

// storeBusy waits for the other sessions to end, as that is when they hand in their statistics.
func (f workerFarm) storeBusy(b *testing.B) time.Duration {
	for ; ; time.Sleep(50 * time.Millisecond) {
		var milliseconds float64
		var others bool
		err := f.store.Conn.QueryRow(b.Context(), `
			SELECT active_time, EXISTS (SELECT FROM pg_stat_activity WHERE datname = current_database() AND application_name = 'graphlearn')
			FROM pg_stat_database WHERE datname = current_database()`).Scan(&milliseconds, &others)
		if err != nil {
			b.Fatal(err)
		}
		if !others {
			return time.Duration(milliseconds * float64(time.Millisecond))
		}
	}
}
