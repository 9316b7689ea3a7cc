package scan

import (
	"math"
	"math/bits"

	"github.com/graphlearn/graphlearn/internal/numeric/kernel"
)

// blockScan is one thread's state while it scans the pairs that a block of players owns.
type blockScan struct {
	*packed
	Query
	waste        *waste
	first, count int
	vector       []float64
	left         kernel.Panels
	tile         *kernel.Tile // on its own, where the allocator aligns it to the cache's lines
	rows         [blockSize]rowScan
}

type rowScan struct {
	shortlist
	// A score is its product's share plus the owner's bias, which is between these with float64's rounding.
	lowBias, highBias float64
	skip              []int32 // what is left of Query.Skip: partners come in ascending order
}

// run scans the pairs of players lo up to hi. It reports false if it gave up for too much waste.
func (b *blockScan) run(lo, hi int, waste *waste) bool {
	const height, width = kernel.TileRows, kernel.TileColumns
	b.begin(lo, hi, waste)
	n := b.form.N
	for first := 0; first < n; first += blockSize {
		if !ownsBlock(n, lo/blockSize, first/blockSize) {
			continue
		}
		if waste.tooMuch() {
			return false
		}
		for column := first; column < min(first+blockSize, n); column += width {
			for panel := 0; panel*height < b.count; panel++ {
				if first == lo && column+width <= lo+panel*height {
					break // the rest of this column lies under the diagonal
				}
				for hitRows := kernel.Screen(b.tile, &b.left, panel, &b.right, column/width); hitRows != 0; hitRows &= hitRows - 1 {
					b.takeHits(panel*height, bits.TrailingZeros32(hitRows), column)
				}
			}
		}
	}
	for r := range b.count {
		if waste.tooMuch() {
			return false
		}
		b.rows[r].prune()
		waste.add(b.rows[r].confirm(b.form, lo+r))
	}
	return true
}

func (b *blockScan) begin(lo, hi int, waste *waste) {
	b.first, b.count, b.waste = lo, hi-lo, waste
	waste.beginBlock()
	b.left.Reset(kernel.Left, b.precision, b.count, b.length)
	for r := range b.count {
		row, limit, bias := &b.rows[r], b.Limit, b.form.bias(lo+r)
		if b.Limits != nil {
			limit = max(limit, b.Limits[lo+r])
		}
		row.reset(min(limit, b.form.N), b.Floor)
		row.lowBias, row.highBias = bias-0x1p-48*math.Abs(bias), bias+0x1p-48*math.Abs(bias)
		if b.Skip != nil {
			row.skip = b.Skip.Of(lo + r)
		}
		b.left.Put(r, b.join(b.vector, b.lefts, lo+r))
		b.setFloor(r)
	}
}

func (b *blockScan) setFloor(r int) { b.left.SetFloor(r, (b.rows[r].bar-b.rows[r].highBias)/b.unit) }

// takeHits lists the hits in one row of the tile, whose first row is the block's row top.
func (b *blockScan) takeHits(top, tileRow, column int) {
	r := top + tileRow
	i, row := b.first+r, &b.rows[r]
	bar := row.bar
	for hits := b.tile.Hits[tileRow]; hits != 0; hits &= hits - 1 {
		c := bits.TrailingZeros32(hits)
		j := column + c
		if (j >= b.first && j <= i) || row.skips(int32(j)) {
			continue
		}
		bound := float64(b.tile.Bounds[tileRow][c])
		lower := (bound-kernel.Excess(&b.left, r, &b.right, j))*b.unit + row.lowBias
		row.add(int32(j), lower, bound*b.unit+row.highBias)
	}
	if row.crowded() && !row.prune() {
		b.waste.add(row.confirm(b.form, i))
	}
	if row.bar != bar {
		b.setFloor(r)
	}
}

func (r *rowScan) skips(j int32) bool {
	for len(r.skip) > 0 && r.skip[0] < j {
		r.skip = r.skip[1:]
	}
	return len(r.skip) > 0 && r.skip[0] == j
}

// collect returns the block's partners and their scores, and puts their counts and ceilings in found.
func (b *blockScan) collect(found *Found) (others []int32, scores []float64) {
	total := 0
	for r := range b.count {
		total += len(b.rows[r].others)
	}
	others, scores = make([]int32, 0, total), make([]float64, 0, total)
	for r := range b.count {
		row := &b.rows[r]
		found.Starts[b.first+r+1], found.Ceilings[b.first+r] = len(row.others), row.bar
		others, scores = append(others, row.others...), append(scores, row.scores...)
	}
	return others, scores
}
