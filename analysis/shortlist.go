package analysis

import (
	"cmp"
	"context"
	"math"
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

// slopes gives the derivative of the Gini coefficient in the size of any pair's new tie, up to
// a positive factor, as z_i·a_j + z_j·a_i. One solve for z serves all pairs.
type slopes struct {
	g          game
	k          int
	z, actions []float64
}

func newSlopes(ctx context.Context, g game, actions []float64, weight float64) (slopes, error) {
	n := g.players()
	k := len(actions) / n
	earned := payoffs(actions, k)
	now := gini(slices.Clone(earned))
	weighted := make([]float64, len(actions))
	for rank, i := range ascending(earned) {
		floats.ScaleTo(weighted[i*k:(i+1)*k], g.beta*math.Copysign(1, weight)*(rankWeight(rank, n)-now), actions[i*k:(i+1)*k])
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
func shortlist(ctx context.Context, g game, actions []float64, weight float64, size int, spread bool) ([]pair, error) {
	s, err := newSlopes(ctx, g, actions, weight)
	if err != nil {
		return nil, err
	}
	n := g.players()
	perPlayer, keep := listShares(n, size, spread)
	affordable := max(24, int(scanWork/float64(2*n*(s.k+10))))
	var found []prospect
	if affordable >= n {
		found = s.scan(ascending(make([]float64, n)), keep)
	} else {
		found = s.scanPromising(affordable, keep)
	}
	return bestPairs(found, n, size, perPlayer), ctx.Err()
}

// listShares says in how many of a shortlist's pairs a player may be, and how many partners a scan keeps for it.
func listShares(players, size int, spread bool) (perPlayer, keep int) {
	perPlayer = size
	if spread {
		perPlayer = max(2, size/4)
	}
	// Each player's few best partners suffice, unless nearly all pairs are wanted.
	return perPlayer, min(perPlayer, leastCandidates+4*size/players)
}

func bestPairs(found []prospect, players, size, perPlayer int) (pairs []pair) {
	listed, taken := make([]int, players), map[pair]bool{}
	slices.SortFunc(found, compareProspects)
	for _, p := range found {
		if len(pairs) < size && listed[p.i] < perPlayer && listed[p.j] < perPlayer && !taken[p.pair] {
			pairs, taken[p.pair] = append(pairs, p.pair), true
			listed[p.i]++
			listed[p.j]++
		}
	}
	return pairs
}

// takeUnscanned returns up to count of the players who are not yet scanned, and marks them.
func takeUnscanned(players []int, count int, scanned []bool) (taken []int) {
	for _, i := range players {
		if len(taken) < count && !scanned[i] {
			taken, scanned[i] = append(taken, i), true
		}
	}
	return taken
}

// partnersOf sorts the prospects, and lists their players from the best pair down.
func partnersOf(found []prospect) (players []int) {
	slices.SortFunc(found, compareProspects)
	for _, p := range found {
		players = append(players, p.i, p.j)
	}
	return players
}

// scanPromising scans only count players against all others. It starts from those
// with the longest z and a, which bound a slope, and those whose slope towards the
// average player is steepest. Then it climbs, by scanning the best partners found.
func (s slopes) scanPromising(count, keep int) (found []prospect) {
	const climbs = 4
	n := s.g.players()
	scanned := make([]bool, n)
	scanFirst := func(players []int, count int) {
		found = append(found, s.scan(takeUnscanned(players, count, scanned), keep)...)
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
		scanFirst(partnersOf(found), count/2/climbs)
	}
	return found
}

// scan finds the keep steepest partners of each of the players.
func (s slopes) scan(players []int, keep int) []prospect {
	return s.g.bestPartners(players, keep, func(at, j int) float64 { return s.of(pair{min(players[at], j), max(players[at], j)}) })
}

// bestPartners finds, for each of the players, the keep others without a tie to it whose slope is lowest.
func (g game) bestPartners(players []int, keep int, slope func(at, partner int) float64) []prospect {
	best := make([][]prospect, len(players))
	// Several players share each pass over the others, which is bound by memory.
	g.g.Threads.For(len(players), columnsAtOnce/2, func(_, lo, hi int) {
		for j := range g.players() {
			for at := lo; at < hi; at++ {
				i := players[at]
				p := prospect{pair{min(i, j), max(i, j)}, slope(at, j)}
				full := len(best[at]) == keep
				if full && p.slope >= best[at][keep-1].slope || i == j || g.tied(i, j) {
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
