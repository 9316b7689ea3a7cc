package scan

import (
	"context"
	"slices"

	"github.com/graphlearn/graphlearn/internal/numeric/kernel"
	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
)

// Query says which pairs to find.
type Query struct {
	// Floor is the score that a pair must pass. It may be -Inf.
	Floor float64
	// Limit is the most pairs to return for each owner: its best, and among equals the first.
	Limit int
	// Limits, if set, raises the limit for some owners.
	Limits []int
	// Skip, if set, lists pairs to pass over.
	Skip *Pairs
}

// Found is the answer to a query. It depends neither on the number of threads nor on the screen.
type Found struct {
	Pairs
	// Scores has the float64 score of each pair.
	Scores []float64
	// Ceilings bound, for each owner, the scores of the pairs neither found nor
	// skipped. A ceiling is the floor unless the owner reached the limit.
	Ceilings []float64
}

// Scanner keeps its buffers from one scan to the next. The zero value is ready.
type Scanner struct {
	Threads parallel.Threads
	packed  packed
}

// Scan looks at every pair once, in O(N²K) time and O(NK + found) memory.
func (s *Scanner) Scan(ctx context.Context, form *Form, query Query) (*Found, error) {
	return s.scan(ctx, form, query, precisionsFor(form))
}

// Precision is what the last scan screened in at its end.
func (s *Scanner) Precision() kernel.Precision { return s.packed.precision }

// scan starts in the first precision, and leaves the remaining blocks to the next
// whenever too many pairs pass the screen only to fail in float64.
func (s *Scanner) scan(ctx context.Context, form *Form, query Query, precisions []kernel.Precision) (*Found, error) {
	s.packed.load(form, s.Threads)
	found := &Found{Pairs: Pairs{Starts: make([]int, form.N+1)}, Ceilings: make([]float64, form.N)}
	blocks := blockCount(form.N)
	others, scores, done := make([][]int32, blocks), make([][]float64, blocks), make([]bool, blocks)
	workers := make([]*blockScan, s.Threads.Count())
	for step := 0; slices.Contains(done, false); step++ {
		s.packed.packRight(precisions[step], s.Threads)
		waste := newWaste(&s.packed, precisions[step+1:], done)
		s.Threads.For(form.N, blockSize, func(worker, lo, hi int) {
			block := lo / blockSize
			if done[block] || waste.tooMuch() || ctx.Err() != nil {
				return
			}
			if workers[worker] == nil {
				workers[worker] = &blockScan{packed: &s.packed, Query: query, tile: new(kernel.Tile), vector: s.packed.newVector()}
			}
			if done[block] = workers[worker].run(lo, hi, waste); done[block] {
				others[block], scores[block] = workers[worker].collect(found)
			}
		})
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	for i := range form.N {
		found.Starts[i+1] += found.Starts[i]
	}
	found.Others, found.Scores = slices.Concat(others...), slices.Concat(scores...)
	return found, nil
}
