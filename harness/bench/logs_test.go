//go:build bench && unix

package bench

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"syscall"
	"testing"
	"time"

	"github.com/graphlearn/graphlearn/connectors/file"
	"github.com/graphlearn/graphlearn/evaluate"
	"github.com/graphlearn/graphlearn/harness/testenv"
)

// logRun is what graphlearn learn took and reached on a simulated log, from its CSV file to the result folder.
type logRun struct {
	actions, truth           string
	rows, seconds, bytes, f1 float64
}

// learnLog simulates about 31 rows for each player, in half as many games as players.
func learnLog(b *testing.B, players int) logRun {
	dir := b.TempDir()
	r, out := logRun{actions: filepath.Join(dir, "log", "actions.csv"), truth: filepath.Join(dir, "log", "truth.csv")}, filepath.Join(dir, "out")
	testenv.MustRun(b, nil, "simulate", "--layout", "events", "--players", fmt.Sprint(players), "--games", fmt.Sprint(players/2),
		"--degree", "4", "--seed", "1", "--out", filepath.Dir(r.actions))
	command := exec.CommandContext(b.Context(), testenv.Binary(b), "learn", "--file", r.actions, "--layout", "events", "--out", out, "--quiet")
	start := time.Now()
	if output, err := command.CombinedOutput(); err != nil {
		b.Fatalf("%v\n%s", err, output)
	}
	r.seconds, r.bytes = time.Since(start).Seconds(), float64(command.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)
	if runtime.GOOS != "darwin" {
		r.bytes *= 1024
	}
	network, _, err := file.ReadResult(out)
	if err != nil {
		b.Fatal(err)
	}
	truth, _, err := file.ReadTruth(r.truth, network.Players)
	if err != nil {
		b.Fatal(err)
	}
	r.rows, r.f1 = float64(len(network.EventBenefits.Games)), 2*float64(evaluate.TrueEdges(truth, network.Edges))/float64(len(truth)+len(network.Edges))
	return r
}

func (r logRun) report(b *testing.B) {
	b.ReportMetric(r.rows/1e6, "million-rows")
	b.ReportMetric(r.seconds, "ours-s")
	b.ReportMetric(r.bytes/1e9, "peak-GB")
	b.ReportMetric(r.bytes/r.rows, "bytes/row")
	b.ReportMetric(r.f1, "F1")
}

// BenchmarkLogAgainstAdamicAdar sets our whole command beside the peer's product alone.
func BenchmarkLogAgainstAdamicAdar(b *testing.B) {
	ours := learnLog(b, 200_000)
	ours.report(b)
	peer := exec.CommandContext(b.Context(), cmp.Or(os.Getenv("BENCH_PYTHON"), "python3"), "logs_peer.py", ours.actions, ours.truth)
	peer.Stderr = os.Stderr
	var theirs struct{ Seconds, F1 float64 }
	if out, err := peer.Output(); err != nil || json.Unmarshal(out, &theirs) != nil {
		b.Fatalf("sparse_dot_topn failed (make bench installs the peers): %v\n%s", err, out)
	}
	b.ReportMetric(theirs.Seconds, "peer-s")
	b.ReportMetric(theirs.F1, "peer-F1")
	b.ReportMetric(theirs.Seconds/ours.seconds, "times-faster")
}

// BenchmarkMillionInALog has a tenth of the size beside it, to show how memory grows with the rows.
func BenchmarkMillionInALog(b *testing.B) {
	if os.Getenv("BENCH_MILLION") == "" {
		b.Skip("make bench-million runs this one")
	}
	for _, players := range []int{100_000, 1_000_000} {
		b.Run(fmt.Sprint(players), func(b *testing.B) { learnLog(b, players).report(b) })
	}
}
