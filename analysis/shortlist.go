package analysis

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// scanWork bounds the multiplications spent on pairs' slopes for one shortlist. It
// covers every pair of about 4,000 players in 50 games.
const scanWork = 2e9

// prospect is a pair without a tie, and the slope of inequality in its weight.
type prospect struct {
	pair
	slope float64
}

// slopes gives the derivative of the Gini coefficient in the weight of any pair, up to
// a positive factor, as z_i·a_j + z_j·a_i. One solve for z serves all pairs.
type slopes struct {
	g          game
	k          int
	z, actions []float64
}

func newSlopes(ctx context.Context, g game, actions []float64) (slopes, error) {
	n := g.players()
	k := len(actions) / n
	earned := payoffs(actions, k)
	now := gini(slices.Clone(earned))
	weighted := make([]float64, len(actions))
	for rank, i := range ascending(earned) {
		floats.ScaleTo(weighted[i*k:(i+1)*k], g.beta*(rankWeight(rank, n)-now), actions[i*k:(i+1)*k])
	}
	z, err := g.solve(ctx, weighted, k, 1e-4)
	return slopes{g, k, z, actions}, err
}

func (s slopes) of(p pair) float64 {
	i, j := p.i, p.j
	zi, zj := s.z[i*s.k:(i+1)*s.k], s.z[j*s.k:(j+1)*s.k]
	return floats.Dot(zi, s.actions[j*s.k:(j+1)*s.k]) + floats.Dot(zj, s.actions[i*s.k:(i+1)*s.k])
}

// shortlist returns up to size pairs without a tie whose weight lowers inequality
// fastest. With spread, a player is in few of them, so that the list is still
// of use once its first ties are made.
func shortlist(ctx context.Context, g game, actions []float64, size int, spread bool) ([]pair, error) {
	s, err := newSlopes(ctx, g, actions)
	if err != nil {
		return nil, err
	}
	n, perPlayer := g.players(), size
	if spread {
		perPlayer = max(2, size/4)
	}
	// Each player's few best partners suffice, unless nearly all pairs are wanted.
	keep := min(perPlayer, leastCandidates+4*size/n)
	affordable := max(24, int(scanWork/float64(2*n*(s.k+10))))
	var found []prospect
	if affordable >= n {
		found = s.scan(ascending(make([]float64, n)), keep)
	} else {
		found = s.scanPromising(affordable, keep)
	}
	var pairs []pair
	listed := make([]int, n)
	slices.SortFunc(found, compareProspects)
	for _, p := range slices.CompactFunc(found, func(a, b prospect) bool { return a.pair == b.pair }) {
		if len(pairs) < size && listed[p.i] < perPlayer && listed[p.j] < perPlayer {
			pairs = append(pairs, p.pair)
			listed[p.i]++
			listed[p.j]++
		}
	}
	return pairs, ctx.Err()
}

// scanPromising scans only count players against all others. It starts from those
// with the longest z and a, which bound a slope, and those whose slope towards the
// average player is steepest. Then it climbs, by scanning the best partners found.
func (s slopes) scanPromising(count, keep int) (found []prospect) {
	const climbs = 4
	n, scanned := s.g.players(), map[int]bool{}
	scanFirst := func(players []int, count int) {
		var picked []int
		for _, i := range players {
			if len(picked) < count && !scanned[i] {
				picked, scanned[i] = append(picked, i), true
			}
		}
		found = append(found, s.scan(picked, keep)...)
	}
	average, towardsAverage := make([]float64, s.k), make([]float64, n)
	for i := range n {
		floats.Add(average, s.actions[i*s.k:(i+1)*s.k])
	}
	for i := range n {
		towardsAverage[i] = floats.Dot(average, s.z[i*s.k:(i+1)*s.k])
	}
	scanFirst(ascending(towardsAverage), count/6)
	for _, rows := range [][]float64{s.z, s.actions} {
		order := ascending(payoffs(rows, s.k))
		slices.Reverse(order)
		scanFirst(order, count/6)
	}
	for range climbs {
		var partners []int
		slices.SortFunc(found, compareProspects)
		for _, p := range found {
			partners = append(partners, p.i, p.j)
		}
		scanFirst(partners, count/2/climbs)
	}
	return found
}

// scan finds the keep steepest partners of each of the players.
func (s slopes) scan(players []int, keep int) []prospect {
	best := make([][]prospect, len(players))
	// Several players share each pass over the others, which is bound by memory.
	s.g.g.Threads.For(len(players), 12, func(_, lo, hi int) {
		for j := range s.g.players() {
			for at := lo; at < hi; at++ {
				i := players[at]
				p := prospect{pair: pair{min(i, j), max(i, j)}}
				p.slope = s.of(p.pair)
				full := len(best[at]) == keep
				if full && p.slope >= best[at][keep-1].slope || i == j || s.g.tied(i, j) {
					continue
				}
				place, _ := slices.BinarySearchFunc(best[at], p, compareProspects)
				best[at] = slices.Insert(best[at], place, p)
				best[at] = best[at][:min(keep, len(best[at]))]
			}
		}
	})
	return slices.Concat(best...)
}

func compareProspects(a, b prospect) int {
	return cmp.Or(cmp.Compare(a.slope, b.slope), a.i-b.i, a.j-b.j)
}

// ascending lists the positions of values from the least value up.
func ascending(values []float64) []int {
	order := make([]int, len(values))
	floats.ArgsortStable(slices.Clone(values), order)
	return order
}
