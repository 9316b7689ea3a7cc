package residual

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/learning/factor"
)

// Cliques returns a shock for each group of players who are nearly all tied to each other, if such groups
// hold a great part of the table. Many small regions' shocks are too weak to stand out as factors, and
// a fit takes them for such groups. The actions cannot tell the two apart, and a shock is the simpler account.
// With more, such groups have been found before, and any further one counts.
func (f *Fit) Cliques(more bool) (shocks []factor.Shock) {
	const (
		smallest = 5   // smaller cliques are common in real networks
		complete = 0.7 // of a group's pairs, as its faint ties are not all found
		covering = 0.4 // of the players
	)
	g := newProbableGraph(f.N, f.pairs, 0)
	// Two players are of one group if they are tied, and share enough of their neighbours.
	inside := func(i, j int32) bool {
		common := g.around(i, j).common
		return common > smallest-2.5 && common > 0.4*(min(g.degrees[i], g.degrees[j])-1)
	}
	groupOf, covered := slices.Repeat([]int{-1}, f.N), 0
	for first := range f.N {
		if groupOf[first] >= 0 {
			continue
		}
		group := []int{first}
		groupOf[first] = first
		for next := 0; next < len(group); next++ {
			neighbours, _ := g.Row(group[next])
			for _, j := range neighbours {
				if groupOf[j] < 0 && inside(int32(group[next]), j) {
					group, groupOf[j] = append(group, int(j)), first
				}
			}
		}
		if len(group) < smallest || 2*len(group) > f.N {
			continue
		}
		// Two groups may have run together, and the actions then pick the larger.
		if group = f.followers(g, group); len(group) >= smallest && g.density(group) >= complete && f.lacksNoPair(group) {
			shocks, covered = append(shocks, factor.Among(group)), covered+len(group)
		}
	}
	if !more && float64(covered) < covering*float64(f.N) {
		return nil
	}
	return shocks
}

// density is the share of a sorted group's pairs that are tied.
func (g *probableGraph) density(group []int) (share float64) {
	for _, i := range group {
		neighbours, probabilities := g.Row(i)
		for e, j := range neighbours {
			if _, inside := slices.BinarySearch(group, int(j)); inside {
				share += probabilities[e] / float64(len(group)*(len(group)-1))
			}
		}
	}
	return share
}

// followers corrects a group by the actions. It returns those of its members, and of their
// neighbours, whose correlation with the rest of it is nearer a typical member's than a typical neighbour's.
func (f *Fit) followers(g *probableGraph, group []int) []int {
	near := slices.Clone(group)
	for _, i := range group {
		neighbours, _ := g.Row(i)
		for _, j := range neighbours {
			near = append(near, int(j))
		}
	}
	slices.Sort(near)
	sum, rest := make([]float64, f.k), make([]float64, f.k)
	for _, i := range group {
		floats.Add(sum, f.given(int32(i)))
	}
	correlation := func(i int) float64 {
		if copy(rest, sum); slices.Contains(group, i) {
			floats.Sub(rest, f.given(int32(i)))
		}
		return floats.Dot(f.given(int32(i)), rest) / floats.Norm(rest, 2)
	}
	var members []float64
	for _, i := range group {
		members = append(members, correlation(i))
	}
	slices.Sort(members)
	near = slices.Compact(near)
	var others []float64
	for _, i := range near {
		if !slices.Contains(group, i) {
			others = append(others, correlation(i))
		}
	}
	bar := members[len(members)/2] / 2
	if slices.Sort(others); len(others) > 0 {
		bar += max(0, others[len(others)/2]) / 2
	}
	if followers := slices.DeleteFunc(near, func(i int) bool { return correlation(i) < bar }); len(followers) > 1 {
		return followers
	}
	return slices.Sorted(slices.Values(group))
}

// lacksNoPair tells a shock, which joins every two of a sorted group alike, from a dense part of a network, in which some pairs are clearly not tied.
func (f *Fit) lacksNoPair(group []int) bool {
	// Chance puts one z-score in 160 this far below the median. A group may have a few, for a member that does not belong.
	const below, mostLacking = 2.5, 0.05
	var scores []float64
	for a, i := range group {
		for _, j := range group[a+1:] {
			weight := 0.0
			if p := f.find(int32(i), int32(j)); p != nil {
				weight = p.weight
			}
			z, _ := f.zScore(int32(i), int32(j), weight)
			scores = append(scores, z)
		}
	}
	slices.Sort(scores)
	lacking, _ := slices.BinarySearch(scores, min(scores[len(scores)/2]-below, 2))
	return float64(lacking) <= mostLacking*float64(len(scores))
}
