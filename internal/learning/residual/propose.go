package residual

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/learning/twogroups"
	"github.com/graphlearn/graphlearn/internal/numeric/scan"
)

// A scan proposes the pairs that chance would give each player with so many
// strangers. Any further pair could not reach a probability worth publishing.
const strangersProposed, mostStrangers = 12, 32

// propose adds pairs to those that are being weighed, and drops those that came to nothing.
func (f *Fit) propose(ctx context.Context) error {
	switch {
	case f.Possible != nil && f.pairs != nil:
		return nil
	case f.Possible != nil:
		f.threshold, f.pairs = math.Inf(-1), make([]pair, len(f.Possible))
		for e, edge := range f.Possible {
			f.pairs[e] = pair{i: int32(edge.Source), j: int32(edge.Target), logPrior: f.prior.coefficients[0]}
		}
		f.schedule = newSchedule(f.pairs, f.N, f.k)
		return nil
	case max(f.N, f.Population) <= 2*mostStrangers:
		f.threshold = math.Inf(-1)
		f.add(samplePairs(f.N, f.N*f.N))
		return nil
	}
	directions := []float64{f.Signs.Direction()}
	if f.Signs == Mixed {
		directions = []float64{1, -1}
	}
	// With few games the ties' z-scores lie lower, and a pair costs less, so more are proposed.
	strangers := max(strangersProposed, min(mostStrangers, 4096/f.Freedom))
	f.threshold = twogroups.Deviate(strangers / float64(len(directions)*max(f.N, f.Population)))
	f.pairs = slices.DeleteFunc(f.pairs, func(p pair) bool { return p.weight == 0 })
	var proposed [][2]int32
	for _, direction := range directions {
		found, err := f.scanBeyond(ctx, f.r, f.players, direction, f.threshold)
		if err != nil {
			return err
		}
		proposed = append(proposed, found...)
	}
	f.add(proposed)
	return nil
}

// scanBeyond finds the pairs among these players whose z-score passes the threshold in one direction.
func (f *Fit) scanBeyond(ctx context.Context, residuals []float64, players []player, direction, threshold float64) (pairs [][2]int32, err error) {
	// Far more than chance gives a player. A hub gets the rest of its ties from later scans, as those it has no longer correlate.
	const mostPerPlayer = 8 * strangersProposed
	scale := func(undo bool) {
		f.Threads.For(len(players), 1+1<<16/f.k, func(_, lo, hi int) {
			for i := lo; i < hi; i++ {
				by := 1 / players[i].length
				if undo {
					by = players[i].length
				}
				floats.Scale(by, f.row(residuals, int32(i)))
			}
		})
	}
	scale(false)
	defer scale(true)
	f.scanner.Threads = f.Threads
	form := &scan.Form{N: len(players), K: f.k, Terms: []scan.Term{{Scale: direction, Left: residuals, Right: residuals}}}
	floor := correlationAt(threshold*f.null.spread+direction*f.null.centre, f.Freedom)
	found, err := f.scanner.Scan(ctx, form, scan.Query{Floor: floor, Limit: mostPerPlayer})
	if err != nil {
		return nil, err
	}
	pairs = make([][2]int32, 0, len(found.Others))
	for i := range int32(len(players)) {
		for _, j := range found.Of(int(i)) {
			pairs = append(pairs, [2]int32{min(i, j), max(i, j)})
		}
	}
	return pairs, nil
}

// add lists those of the pairs that are not yet listed.
func (f *Fit) add(pairs [][2]int32) {
	pairs = slices.DeleteFunc(pairs, func(p [2]int32) bool { return f.find(p[0], p[1]) != nil })
	slices.SortFunc(pairs, func(a, b [2]int32) int { return cmp.Compare(key(a[0], a[1]), key(b[0], b[1])) })
	pairs = slices.Compact(pairs)
	added := make([]pair, len(pairs))
	f.Threads.For(len(pairs), 1+1<<16/f.k, func(_, lo, hi int) {
		for e := lo; e < hi; e++ {
			added[e], _ = f.weigh(pairs[e][0], pairs[e][1])
		}
	})
	merged, old := make([]pair, 0, len(f.pairs)+len(added)), f.pairs
	for _, p := range added {
		for len(old) > 0 && key(old[0].i, old[0].j) < key(p.i, p.j) {
			merged, old = append(merged, old[0]), old[1:]
		}
		merged = append(merged, p)
	}
	f.pairs = append(merged, old...)
	f.schedule = newSchedule(f.pairs, f.N, f.k)
}

// key orders pairs as a network's edges are.
func key(i, j int32) int64 { return int64(i)<<32 | int64(j) }

// find returns the listed pair i < j, or nil.
func (f *Fit) find(i, j int32) *pair {
	lo, hi, wanted := 0, len(f.pairs), key(i, j)
	for lo < hi {
		if middle := (lo + hi) / 2; key(f.pairs[middle].i, f.pairs[middle].j) < wanted {
			lo = middle + 1
		} else {
			hi = middle
		}
	}
	if lo < len(f.pairs) && f.pairs[lo].i == i && f.pairs[lo].j == j {
		return &f.pairs[lo]
	}
	return nil
}
