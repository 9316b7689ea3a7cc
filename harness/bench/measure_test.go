//go:build bench && unix

package bench

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/learner"
	"github.com/graphlearn/graphlearn/schema"
	"github.com/graphlearn/graphlearn/simulate"
)

// smallWorld plays games on a small-world network at spectral radius 0.6.
func smallWorld(b *testing.B, players, games int, benefits simulate.Benefits) *schema.Table {
	table, _, err := simulate.Play(b.Context(), simulate.Settings{Players: players, Games: games, Benefits: benefits, Seed: 1})
	if err != nil {
		b.Fatal(err)
	}
	return table
}

// medianSeconds times run an odd number of times.
func medianSeconds(rounds int, run func()) float64 {
	seconds := make([]float64, rounds)
	for i := range seconds {
		start := time.Now()
		run()
		seconds[i] = time.Since(start).Seconds()
	}
	slices.Sort(seconds)
	return seconds[rounds/2]
}

// timeLearn times the whole of Learn: normalising, solving, the comparison with chance and the benefits.
func timeLearn(b *testing.B, table *schema.Table, settings learner.Settings, rounds int) (seconds float64, result *learner.Result) {
	seconds = medianSeconds(rounds, func() {
		var err error
		if result, err = learner.Learn(b.Context(), table, settings); err != nil {
			b.Fatal(err)
		}
		if !result.Fit.Converged {
			b.Fatalf("did not converge: %+v", result.Fit)
		}
	})
	return seconds, result
}

// peakBytes is the process's greatest resident memory while run runs, as Linux counts it.
func peakBytes(b *testing.B, run func()) float64 {
	debug.FreeOSMemory()
	if err := os.WriteFile("/proc/self/clear_refs", []byte("5"), 0); err != nil {
		b.Skipf("peak memory is measured on Linux only: %v", err)
	}
	run()
	status, _ := os.ReadFile("/proc/self/status")
	_, rest, _ := strings.Cut(string(status), "VmHWM:")
	var kilobytes float64
	if _, err := fmt.Sscan(rest, &kilobytes); err != nil {
		b.Fatal(err)
	}
	return 1024 * kilobytes
}

func processorSeconds() float64 {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage)
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano()).Seconds()
}

// standardized is the matrix that --normalize standard makes of a table in which every player varies.
func standardized(table *schema.Table) []float64 {
	n, k := table.Players.Len(), table.Games.Len()
	a, means := slices.Clone(table.Actions), make([]float64, k)
	for row := range slices.Chunk(a, k) {
		floats.AddScaled(means, 1/float64(n), row)
	}
	for row := range slices.Chunk(a, k) {
		floats.Sub(row, means)
		floats.AddConst(-floats.Sum(row)/float64(k), row)
		floats.Scale(math.Sqrt(float64(k))/floats.Norm(row, 2), row)
	}
	return a
}

// peerLimit is how many seconds a peer may take at one tolerance.
const peerLimit = 40

// timePeer runs one of peers.py's on the normalised table, or returns +Inf if it ran out of time.
func timePeer(b *testing.B, peer string, table *schema.Table, options ...string) float64 {
	path := filepath.Join(b.TempDir(), "actions")
	data, _ := binary.Append(nil, binary.LittleEndian, standardized(table))
	if err := os.WriteFile(path, data, 0o600); err != nil {
		b.Fatal(err)
	}
	command := exec.CommandContext(b.Context(), cmp.Or(os.Getenv("BENCH_PYTHON"), "python3"),
		append([]string{"peers.py", peer, path, strconv.Itoa(table.Players.Len())}, options...)...)
	// OpenBLAS must choose its own kernel.
	command.Env = slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "OPENBLAS_") })
	var complaints bytes.Buffer
	command.Stderr = &complaints
	out, err := command.Output()
	if state := command.ProcessState; state != nil && state.Sys().(syscall.WaitStatus).Signal() == syscall.SIGALRM {
		b.Logf("%s: stopped unfinished after %v s", peer, peerLimit)
		return math.Inf(1)
	}
	var report struct {
		Seconds float64
		Note    string
	}
	if err != nil || json.Unmarshal(out, &report) != nil {
		b.Fatalf("%s failed (make bench installs the peers): %v\n%s%s", peer, err, out, &complaints)
	}
	b.Logf("%s: %.3g s (%s)", peer, report.Seconds, report.Note)
	return report.Seconds
}
