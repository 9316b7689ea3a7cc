//go:build bench && unix

package bench

import (
	"bufio"
	"cmp"
	"encoding/json"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strconv"
	"testing"

	"github.com/graphlearn/graphlearn/connectors/file"
)

// BenchmarkCSVRead times the whole of Source.Read, from opening the file to the sorted
// table, against DuckDB's read_csv into a table in memory. Both use all cores.
func BenchmarkCSVRead(b *testing.B) {
	const players, games = 20_000, 800
	for _, order := range []string{"by-player", "shuffled"} {
		b.Run(order, func(b *testing.B) {
			compareReads(b, "duckdb", writeActions(b, players, games, order == "shuffled"), players*games)
		})
	}
}

// BenchmarkWorkbookRead times the same against python-calamine, which gives a list of rows.
func BenchmarkWorkbookRead(b *testing.B) {
	const players, games = 1000, 300
	book := filepath.Join(b.TempDir(), "actions.xlsx")
	runReadingPeer(b, "workbook", writeActions(b, players, games, false), book)
	compareReads(b, "calamine", book, players*games)
}

// writeActions writes a long table whose actions have all the digits of a float64, as graphlearn's and pandas' do.
func writeActions(b *testing.B, players, games int, shuffled bool) string {
	path := filepath.Join(b.TempDir(), "actions.csv")
	f, err := os.Create(path)
	if err != nil {
		b.Fatal(err)
	}
	random := rand.New(rand.NewPCG(1, 2))
	cells := random.Perm(players * games)
	if !shuffled {
		slices.Sort(cells)
	}
	w := bufio.NewWriter(f)
	_, _ = w.WriteString("player,game,action\n") // Flush repeats an error
	for _, cell := range cells {
		line := strconv.AppendInt(append(w.AvailableBuffer(), 'p'), int64(cell/games), 10)
		line = strconv.AppendInt(append(line, ",g"...), int64(cell%games), 10)
		_, _ = w.Write(append(strconv.AppendFloat(append(line, ','), random.NormFloat64(), 'g', -1, 64), '\n'))
	}
	if err := cmp.Or(w.Flush(), f.Close()); err != nil {
		b.Fatal(err)
	}
	return path
}

// compareReads lets the two take turns, and reports the median of five for each.
func compareReads(b *testing.B, peer, path string, rows int) {
	const rounds = 5
	var ours, theirs []float64
	for range rounds {
		debug.FreeOSMemory() // as in a new process
		ours = append(ours, medianSeconds(1, func() {
			if table, err := (file.Source{Path: path}).Read(b.Context()); err != nil || len(table.Actions) != rows {
				b.Fatalf("did not read %d rows: %v", rows, err)
			}
		}))
		var report struct {
			Seconds float64
			Rows    int
		}
		if out := runReadingPeer(b, peer, path); json.Unmarshal(out, &report) != nil || report.Rows != rows {
			b.Fatalf("%s did not read %d rows: %s", peer, rows, out)
		}
		theirs = append(theirs, report.Seconds)
	}
	slices.Sort(ours)
	slices.Sort(theirs)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(ours[rounds/2], "read-s")
	b.ReportMetric(theirs[rounds/2], peer+"-s")
	b.ReportMetric(ours[rounds/2]/theirs[rounds/2], "read/"+peer)
}

func runReadingPeer(b *testing.B, args ...string) []byte {
	command := exec.CommandContext(b.Context(), cmp.Or(os.Getenv("BENCH_PYTHON"), "python3"), append([]string{"reading_peers.py"}, args...)...)
	command.Stderr = os.Stderr
	out, err := command.Output()
	if err != nil {
		b.Fatalf("%s failed (make bench installs the peers): %v", args[0], err)
	}
	return out
}
