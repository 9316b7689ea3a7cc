package scan

import (
	"context"
	"math/bits"
	"slices"

	"github.com/graphlearn/graphlearn/internal/numeric/kernel"
	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
)

// Query says which pairs to find.
type Query struct {
	// Floor is the score that a pair must pass. It may be -Inf.
	Floor float64
	// Limit is the most pairs to return for each owner: its best, up to rounding.
	Limit int
	// Limits, if set, raises the limit for some owners.
	Limits []int
	// Skip, if set, lists pairs to pass over.
	Skip *Pairs
}

// Found is the answer to a query. It does not depend on the number of threads.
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
	s.packed.load(form, s.Threads)
	found := &Found{Pairs: Pairs{Starts: make([]int, form.N+1)}, Ceilings: make([]float64, form.N)}
	parts := make([][]int32, blockCount(form.N))
	workers := make([]*blockScan, s.Threads.Count())
	s.Threads.For(form.N, blockSize, func(worker, lo, hi int) {
		if ctx.Err() != nil {
			return
		}
		if workers[worker] == nil {
			workers[worker] = &blockScan{packed: &s.packed, Query: query, left: make([]float32, blockSize*s.packed.depth)}
		}
		workers[worker].run(lo, hi)
		parts[lo/blockSize] = workers[worker].collect(found)
	})
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	for i := range form.N {
		found.Starts[i+1] += found.Starts[i]
	}
	found.Others = slices.Concat(parts...)
	found.Scores = make([]float64, len(found.Others))
	form.Score(found.Scores, &found.Pairs, s.Threads)
	return found, nil
}

// Score sets dst to the score of each pair.
func (f *Form) Score(dst []float64, pairs *Pairs, threads parallel.Threads) {
	threads.For(f.N, max(16, 1<<12/f.K), func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			f.Row(dst[pairs.Starts[i]:pairs.Starts[i+1]], i, pairs.Of(i))
		}
	})
}

// blockScan is one thread's state while it scans the pairs that a block of players owns.
type blockScan struct {
	*packed
	Query
	first, count int
	left         []float32
	tile         kernel.Tile
	floors       [blockSize]float32
	rows         [blockSize]rowScan
}

type rowScan struct {
	best
	bias, margin float64
	skip         []int32 // what is left of Query.Skip: partners come in ascending order
}

func (b *blockScan) run(lo, hi int) {
	const height, width = kernel.TileRows, kernel.TileColumns
	b.begin(lo, hi)
	n := b.form.N
	for column := 0; column < n; column += width {
		if !ownsBlock(n, lo/blockSize, column/blockSize) {
			column += blockSize - width
			continue
		}
		right := b.rightPanel(column)
		for top := 0; top < b.count; top += height {
			if column >= lo && column+width <= lo+top {
				break // the rest of this column lies under the diagonal
			}
			if kernel.Screen(&b.tile, b.left[top*b.depth:][:height*b.depth], right, (*[height]float32)(b.floors[top:])) {
				b.takeHits(top, column)
			}
		}
	}
}

func (b *blockScan) begin(lo, hi int) {
	const height = kernel.TileRows
	b.first, b.count = lo, hi-lo
	for r := range b.count {
		row := &b.rows[r]
		*row = rowScan{best: best{items: row.items[:0], limit: b.Limit}}
		if b.Limits != nil {
			row.limit = max(b.Limit, b.Limits[lo+r])
		}
		row.margin = b.packLeft(b.left[(r-r%height)*b.depth+r%height:], lo+r)
		if b.form.Bias != nil {
			row.bias = b.form.Bias[lo+r]
		}
		if b.Skip != nil {
			row.skip = b.Skip.Of(lo + r)
		}
		b.floors[r] = float32((b.Floor - row.margin - row.bias) / b.unit)
	}
}

func (b *blockScan) takeHits(top, column int) {
	for r, hits := range b.tile.Hits[:min(kernel.TileRows, b.count-top)] {
		i, row := b.first+top+r, &b.rows[top+r]
		if hits == 0 {
			continue
		}
		for ; hits != 0; hits &= hits - 1 {
			c := bits.TrailingZeros32(hits)
			j := column + c
			if j >= b.form.N || (j >= b.first && j <= i) || row.skips(int32(j)) {
				continue
			}
			score := float64(b.tile.Values[r][c])*b.unit + row.bias
			if score <= b.Floor+row.margin {
				if score = b.form.At(i, j); score <= b.Floor {
					continue
				}
			}
			row.offer(candidate{score, int32(j)})
		}
		if row.full() {
			b.floors[top+r] = float32((row.lowest() - row.bias) / b.unit)
		}
	}
}

func (r *rowScan) skips(j int32) bool {
	for len(r.skip) > 0 && r.skip[0] < j {
		r.skip = r.skip[1:]
	}
	return len(r.skip) > 0 && r.skip[0] == j
}

// collect returns the block's partners, and puts their counts and ceilings in found.
func (b *blockScan) collect(found *Found) []int32 {
	total := 0
	for r := range b.count {
		total += len(b.rows[r].items)
	}
	others := make([]int32, 0, total)
	for r := range b.count {
		i, row := b.first+r, &b.rows[r]
		found.Starts[i+1], found.Ceilings[i] = len(row.items), b.Floor
		if row.full() {
			found.Ceilings[i] = row.lowest() + row.margin
		}
		for _, c := range row.items {
			others = append(others, c.other)
		}
		slices.Sort(others[len(others)-len(row.items):])
	}
	return others
}
