package scan

import (
	"slices"

	"github.com/graphlearn/graphlearn/internal/numeric/kernel"
	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
)

// Batch scores one set of pairs again and again. Fetching the partners' rows is
// most of the cost, so it takes the pairs in an order that finds them in the cache.
type Batch struct {
	others []int32
	runs   []run
	// A thread takes runs[shares[s]:shares[s+1]] at a time.
	shares []int
}

// run is some consecutive pairs of one owner.
type run struct {
	start        int
	owner, count int32
}

// NewBatch orders the pairs for forms whose rows have k entries.
//
// The partners are cut into windows whose rows fit a core's own cache, and all pairs with one window
// come before those with the next. An owner with few pairs a window is not worth fetching so often.
func NewBatch(pairs *Pairs, k int) *Batch {
	const windowBytes, leastRun = 1 << 19, 4
	n, width := len(pairs.Starts)-1, max(blockSize, windowBytes/(8*k))
	windows := make([][]run, n/width+1)
	var whole []run
	for i := range n {
		others, start := pairs.Of(i), pairs.Starts[i]
		if len(others) == 0 {
			continue
		}
		if len(others) < leastRun*(n/2/width+1) { // an owner's partners lie in half of the windows
			whole = append(whole, run{start, int32(i), int32(len(others))})
			continue
		}
		for from, to := 0, 0; from < len(others); from = to {
			window := int(others[from]) / width
			for to < len(others) && int(others[to]) < (window+1)*width {
				to++
			}
			windows[window] = append(windows[window], run{start + from, int32(i), int32(to - from)})
		}
	}
	b := &Batch{others: pairs.Others, runs: slices.Concat(append(windows, whole)...), shares: []int{0}}
	// Shares are as large as leaves many cores some each, since each share fetches its window anew.
	share, count := max(1+1<<16/k, len(pairs.Others)/64), 0
	for r, run := range b.runs {
		if count += int(run.count); count >= share || r == len(b.runs)-1 {
			b.shares, count = append(b.shares, r+1), 0
		}
	}
	return b
}

// Score sets dst to the score of each pair, to the bit as [Form.Row] would.
func (b *Batch) Score(dst []float64, f *Form, threads parallel.Threads) {
	// One term at a time, so that only one matrix competes for the cache.
	for t, term := range f.Terms {
		threads.For(len(b.shares)-1, 1, func(_, share, _ int) {
			for _, r := range b.runs[b.shares[share]:b.shares[share+1]] {
				scores, others := dst[r.start:][:r.count], b.others[r.start:][:r.count]
				if t == 0 {
					f.biases(scores, int(r.owner), others)
				}
				kernel.AddDots(scores, term.Scale, f.row(term.Left, int(r.owner)), term.Right, others)
			}
		})
	}
}
