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
	// Calm, if set, is the caller's word that no pair of two calm players passes
	// the floor, but for those skipped. The scan then need not look at them.
	Calm []bool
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

// findings has each player's partners and their scores, until all are known and can be laid end to end.
type findings struct {
	others   [][]int32
	scores   [][]float64
	ceilings []float64
}

func (s *Scanner) scan(ctx context.Context, form *Form, query Query, precisions []kernel.Precision) (*Found, error) {
	s.packed.load(form, s.Threads)
	all := make([]int32, form.N)
	var calm, restless []int32
	for i := range all {
		if all[i] = int32(i); query.Calm != nil && query.Calm[i] {
			calm = append(calm, int32(i))
		} else {
			restless = append(restless, int32(i))
		}
	}
	out := &findings{make([][]int32, form.N), make([][]float64, form.N), slices.Repeat([]float64{query.Floor}, form.N)}
	if len(restless) > 0 {
		s.cover(ctx, out, query, calm, restless, precisions)
		s.cover(ctx, out, query, restless, all, precisions)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	found := &Found{Pairs{make([]int, form.N+1), slices.Concat(out.others...)}, slices.Concat(out.scores...), out.ceilings}
	for i, others := range out.others {
		found.Starts[i+1] = found.Starts[i] + len(others)
	}
	return found, nil
}

// cover scans the pairs that the owners own with the others. It starts in the first precision, and
// leaves the remaining blocks to the next whenever too many pairs pass the screen only to fail in float64.
func (s *Scanner) cover(ctx context.Context, out *findings, query Query, owners, others []int32, precisions []kernel.Precision) {
	blocks, workers := slices.Collect(slices.Chunk(owners, blockSize)), make([]*blockScan, s.Threads.Count())
	for step := 0; len(blocks) > 0 && ctx.Err() == nil; step++ {
		s.packed.packRight(others, precisions[step], s.Threads)
		waste := newWaste(&s.packed, precisions[step+1:], len(blocks))
		s.Threads.For(len(blocks), 1, func(worker, block, _ int) {
			if waste.tooMuch() || ctx.Err() != nil {
				return
			}
			if workers[worker] == nil {
				workers[worker] = &blockScan{packed: &s.packed, Query: query, tile: new(kernel.Tile), vector: s.packed.newVector()}
			}
			if workers[worker].run(blocks[block], waste) {
				workers[worker].collect(out)
				blocks[block] = nil
			}
		})
		blocks = slices.DeleteFunc(blocks, func(block []int32) bool { return block == nil })
	}
}
