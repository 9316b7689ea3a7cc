package residual

import (
	"context"
	"math"
	"slices"

	"github.com/graphlearn/graphlearn/internal/learning/factor"
	"github.com/graphlearn/graphlearn/internal/learning/twogroups"
	"github.com/graphlearn/graphlearn/internal/numeric/kernel"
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
	var proposed []key
	form := f.correlations(factor.Common(f.N).Players)
	for _, direction := range directions {
		found, err := f.scanBeyond(ctx, form, direction, f.threshold)
		if err != nil {
			return err
		}
		proposed = append(proposed, found...)
	}
	f.add(proposed)
	return nil
}

// correlations is the form whose scores are the correlations of these players' residuals.
func (f *Fit) correlations(players []int) *scan.Form {
	if len(f.unitRows) < len(players)*f.k {
		f.unitRows = make([]float64, len(players)*f.k)
	}
	rows := f.unitRows[:len(players)*f.k]
	f.Threads.For(len(players), 1+1<<16/f.k, func(_, lo, hi int) {
		for place, i := range players[lo:hi] {
			kernel.Convert(rows[(lo+place)*f.k:][:f.k], 1/f.players[i].length, f.row(f.r, int32(i)))
		}
	})
	return &scan.Form{N: len(players), K: f.k, Terms: []scan.Term{{Left: rows, Right: rows}}}
}

// scanBeyond finds the pairs whose z-score passes the threshold in one direction.
func (f *Fit) scanBeyond(ctx context.Context, form *scan.Form, direction, threshold float64) (pairs []key, err error) {
	// Far more than chance gives a player. A hub gets the rest of its ties from later scans, as those it has no longer correlate.
	const mostPerPlayer = 8 * strangersProposed
	f.scanner.Threads, form.Terms[0].Scale = f.Threads, direction
	floor := correlationAt(threshold*f.null.spread+direction*f.null.centre, f.Freedom)
	found, err := f.scanner.Scan(ctx, form, scan.Query{Floor: floor, Limit: mostPerPlayer})
	if err != nil {
		return nil, err
	}
	pairs = make([]key, 0, len(found.Others))
	for i := range int32(form.N) {
		for _, j := range found.Of(int(i)) {
			pairs = append(pairs, keyOf(i, j))
		}
	}
	return pairs, nil
}

// add lists those of the pairs that are not yet listed.
func (f *Fit) add(keys []key) {
	if !slices.IsSorted(keys) {
		slices.Sort(keys)
	}
	listed := f.pairs
	keys = slices.DeleteFunc(slices.Compact(keys), func(k key) bool {
		for len(listed) > 0 && listed[0].key() < k {
			listed = listed[1:]
		}
		return len(listed) > 0 && listed[0].key() == k
	})
	added := make([]pair, len(keys))
	f.Threads.For(len(keys), 1+1<<16/f.k, func(_, lo, hi int) {
		for e := lo; e < hi; e++ {
			added[e], _ = f.weigh(keys[e].players())
		}
	})
	// Merged from the end, so that it needs no second list.
	old := len(f.pairs) - 1
	f.pairs = append(f.pairs, added...)
	for e, p := range slices.Backward(added) {
		for ; old >= 0 && f.pairs[old].key() > p.key(); old-- {
			f.pairs[old+e+1] = f.pairs[old]
		}
		f.pairs[old+e+1] = p
	}
	f.schedule = newSchedule(f.pairs, f.N, f.k)
}

// key holds a pair's smaller player above its larger, so keys sort as a network's edges do.
type key int64

func keyOf(i, j int32) key { return key(min(i, j))<<32 | key(max(i, j)) }

func (k key) players() (i, j int32) { return int32(k >> 32), int32(k) }

func (p *pair) key() key { return key(p.i)<<32 | key(p.j) }

// find returns the listed pair i < j, or nil.
func (f *Fit) find(i, j int32) *pair {
	lo, hi, wanted := 0, len(f.pairs), keyOf(i, j)
	for lo < hi {
		if middle := (lo + hi) / 2; f.pairs[middle].key() < wanted {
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
