package eventlog

import (
	"context"
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/graphlearn/graphlearn/internal/failure/crash"
	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
	"github.com/graphlearn/graphlearn/schema"
)

// Shorten returns a dense table of at most N + 1 games that stands in for a log of N players.
// Its rows have the dot products of the log's, both as they are and less their means. So
// any normalisation that centres, scales and combines rows does the same to both.
func Shorten(ctx context.Context, cells *schema.Cells, games int, threads parallel.Threads) ([]float64, error) {
	n := len(cells.Starts) - 1
	if games <= n+1 {
		table := make([]float64, n*games)
		for i := range n {
			row, values := cells.Row(i)
			for at, g := range row {
				table[i*games+int(g)] = values[at]
			}
		}
		return table, nil
	}
	means, lengths := meansAndLengths(cells, games)
	factor := correlations(ctx, cells, games, means, lengths, threads)
	// Factoring cannot be interrupted, so a cancelled run leaves it behind.
	pivots, done := make([]int, n), make(chan error, 1)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	var rank int
	go func() {
		// Pivoting does no harm where players are copies of each other. What is left below this is rounding.
		const negligible = 1e-13
		done <- crash.Guard(func() error {
			rank, _ = gonum.Implementation{}.Dpstrf(blas.Lower, n, factor, n, pivots, negligible, make([]float64, 2*n))
			return nil
		})
	}()
	select {
	case err := <-done:
		if err != nil {
			return nil, err
		}
	case <-ctx.Done():
		return nil, ctx.Err()
	}

	width := max(2, rank+1)
	table, unit := make([]float64, n*width), 1/math.Sqrt(float64(width))
	for place, i := range pivots {
		row, filled := table[i*width:][:width], min(place+1, rank)
		floats.ScaleTo(row[:filled], lengths[i], factor[place*n:][:filled])
		// The row is at right angles to the last axis. Reflecting that axis onto the diagonal gives the row a mean of 0.
		along := unit * floats.Sum(row) / (1 - unit)
		floats.AddConst(means[i]*math.Sqrt(float64(games))*unit-along*unit, row)
		row[width-1] += along
	}
	return table, nil
}

// meansAndLengths gives each row's mean, and its length without that mean, which is 0 for a constant row.
func meansAndLengths(cells *schema.Cells, games int) (means, lengths []float64) {
	n := len(cells.Starts) - 1
	means, lengths = make([]float64, n), make([]float64, n)
	for i := range n {
		_, values := cells.Row(i)
		means[i] = floats.Sum(values) / float64(games)
		if len(values) == games && floats.Min(values) == floats.Max(values) {
			continue
		}
		lengths[i] = means[i] * math.Sqrt(float64(games-len(values)))
		for _, value := range values {
			lengths[i] = math.Hypot(lengths[i], value-means[i])
		}
	}
	return means, lengths
}

// correlations fills the lower triangle of the players' correlation matrix.
func correlations(ctx context.Context, cells *schema.Cells, games int, means, lengths []float64, threads parallel.Threads) []float64 {
	n := len(means)
	matrix, rows := make([]float64, n*n), make([][]float64, threads.Count())
	threads.For(n, 16, func(worker, lo, hi int) {
		if rows[worker] == nil {
			rows[worker] = make([]float64, games)
		}
		dense := rows[worker]
		for i := lo; i < hi && ctx.Err() == nil; i++ {
			if lengths[i] == 0 {
				continue
			}
			// With one row centred, the other need not be.
			for g := range dense {
				dense[g] = -means[i] / lengths[i]
			}
			mine, values := cells.Row(i)
			for at, g := range mine {
				dense[g] = (values[at] - means[i]) / lengths[i]
			}
			for j := range i {
				if theirs, values := cells.Row(j); lengths[j] > 0 {
					sum := 0.0
					for at, g := range theirs {
						sum += dense[g] * values[at]
					}
					matrix[i*n+j] = sum / lengths[j]
				}
			}
			matrix[i*n+i] = 1
		}
	})
	return matrix
}
