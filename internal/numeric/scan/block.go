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
	waste  *waste
	owners []int32
	vector []float64
	left   kernel.Panels
	tile   *kernel.Tile // on its own, where the allocator aligns it to the cache's lines
	rows   [blockSize]rowScan
}

type rowScan struct {
	shortlist
	// A score is its product's share plus the owner's bias, which is between these with float64's rounding.
	lowBias, highBias float64
	skip              []int32 // what is left of Query.Skip: partners come in ascending order
}

// run scans the pairs of at most blockSize owners. It reports false if it gave up for too much waste.
func (b *blockScan) run(owners []int32, waste *waste) bool {
	const height, width = kernel.TileRows, kernel.TileColumns
	b.begin(owners, waste)
	for column := 0; column < len(b.columns) && !waste.tooMuch(); column += width {
		others := b.columns[column:min(column+width, len(b.columns))]
		if !mayOwn(b.form.N, owners, others) {
			continue
		}
		onDiagonal := others[0] <= owners[len(owners)-1] && others[len(others)-1] >= owners[0]
		for top := 0; top < len(owners); top += height {
			if onDiagonal && !mayOwn(b.form.N, owners[top:], others) {
				break
			}
			for hitRows := kernel.Screen(b.tile, &b.left, top/height, &b.right, column/width); hitRows != 0; hitRows &= hitRows - 1 {
				b.takeHits(top, bits.TrailingZeros32(hitRows), column)
			}
		}
	}
	for r, i := range owners {
		if waste.tooMuch() {
			return false
		}
		b.rows[r].prune()
		waste.add(b.rows[r].confirm(b.form, int(i)))
	}
	return true
}

func (b *blockScan) begin(owners []int32, waste *waste) {
	b.owners, b.waste = owners, waste
	waste.beginBlock()
	b.left.Reset(kernel.Left, b.precision, len(owners), b.length)
	for r, owner := range owners {
		i := int(owner)
		row, limit, bias := &b.rows[r], b.Limit, b.form.bias(i)
		if b.Limits != nil {
			limit = max(limit, b.Limits[i])
		}
		row.reset(min(limit, b.form.N), b.Floor)
		row.lowBias, row.highBias = bias-0x1p-48*math.Abs(bias), bias+0x1p-48*math.Abs(bias)
		if b.Skip != nil {
			row.skip = b.Skip.Of(i)
		}
		b.left.Put(r, b.join(b.vector, b.lefts, i))
		b.setFloor(r)
	}
}

func (b *blockScan) setFloor(r int) { b.left.SetFloor(r, (b.rows[r].bar-b.rows[r].highBias)/b.unit) }

// takeHits lists the hits in one row of the tile, whose first row is the block's row top.
func (b *blockScan) takeHits(top, tileRow, column int) {
	r := top + tileRow
	i, row := int(b.owners[r]), &b.rows[r]
	bar := row.bar
	for hits := b.tile.Hits[tileRow]; hits != 0; hits &= hits - 1 {
		c := bits.TrailingZeros32(hits)
		j := b.columns[column+c]
		if !mayOwn(b.form.N, b.owners[r:r+1], []int32{j}) || row.skips(j) {
			continue
		}
		bound := float64(b.tile.Bounds[tileRow][c])
		lower := (bound-kernel.Excess(&b.left, r, &b.right, column+c))*b.unit + row.lowBias
		row.add(j, lower, bound*b.unit+row.highBias)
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

// collect copies out what the block has found.
func (b *blockScan) collect(out *findings) {
	total := 0
	for r := range b.owners {
		total += len(b.rows[r].others)
	}
	others, scores := make([]int32, 0, total), make([]float64, 0, total)
	for r, i := range b.owners {
		row, start := &b.rows[r], len(others)
		others, scores = append(others, row.others...), append(scores, row.scores...)
		out.others[i], out.scores[i], out.ceilings[i] = others[start:], scores[start:], row.bar
	}
}
