//go:build bench

package bench

import (
	"fmt"
	"os"
	"os/exec"
	"runtime/debug"
	"slices"
	"testing"
	"time"

	"github.com/graphlearn/graphlearn/connectors/postgres"
	"github.com/graphlearn/graphlearn/harness/testenv"
)

// BenchmarkPostgresRead times the whole of Source.Read, from connecting to the
// sorted table, against psql copying the same 5 million rows to nowhere. psql runs
// in both its formats, since binary spares the server the printing of numbers. The
// three take turns, and each figure is the median of five.
func BenchmarkPostgresRead(b *testing.B) {
	const players, games, rounds = 100_000, 50, 5
	for _, c := range []struct{ name, columns, order string }{
		{"integer-ids", "p::bigint AS player, g AS game, random() AS action", "p, g"},
		{"text-ids-shuffled", "'player-' || p AS player, 'game-' || g AS game, round(random()::numeric * 1000, 2) AS action", "random()"},
	} {
		b.Run(c.name, func(b *testing.B) {
			db := testenv.NewSchema(b)
			db.Exec(b, fmt.Sprintf("CREATE UNLOGGED TABLE actions AS SELECT %s FROM generate_series(1, %d) p, generate_series(1, %d) g ORDER BY %s", c.columns, players, games, c.order))
			db.Exec(b, "VACUUM (FREEZE, ANALYZE) actions")
			read := func() error {
				table, err := postgres.Source{URL: db.URL, Table: "actions"}.Read(b.Context())
				if err == nil && len(table.Actions) != players*games {
					err = fmt.Errorf("read %d cells", len(table.Actions))
				}
				return err
			}
			psql := func(format string) func() error {
				return func() error {
					command := fmt.Sprintf(`\copy actions (player, game, action) TO '%s' (FORMAT %s)`, os.DevNull, format)
					out, err := exec.CommandContext(b.Context(), "psql", "--no-psqlrc", "--command", command, db.URL).CombinedOutput()
					if err != nil || string(out) != fmt.Sprintf("COPY %d\n", players*games) {
						return fmt.Errorf("psql said %q: %w", out, err)
					}
					return nil
				}
			}

			var seconds [3][]float64
			for range rounds {
				for i, run := range []func() error{read, psql("text"), psql("binary")} {
					debug.FreeOSMemory() // as in a new process
					start := time.Now()
					if err := run(); err != nil {
						b.Fatal(err)
					}
					seconds[i] = append(seconds[i], time.Since(start).Seconds())
				}
			}
			median := func(i int) float64 { return slices.Sorted(slices.Values(seconds[i]))[rounds/2] }
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(median(0), "read-s")
			b.ReportMetric(median(1), "psql-s")
			b.ReportMetric(median(0)/median(1), "read/psql")
			b.ReportMetric(median(0)/median(2), "read/psql-binary")
		})
	}
}
