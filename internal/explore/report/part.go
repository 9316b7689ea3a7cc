package report

import (
	"cmp"
	"slices"

	"github.com/graphlearn/graphlearn/schema"
)

// What a report holds at most, so that a browser lays it out in seconds.
const (
	maxPlayers  = 5_000
	maxEdges    = 100_000
	maxBenefits = 500_000
	// listed is the length of the lists of top ties and players.
	listed = 10
)

// part is what a report holds of a network.
type part struct {
	// players are positions in the network, ascending; place is the inverse, and -1 for the rest.
	players, place []int
	// edges are positions in the network's edges, the strongest first.
	edges []int
	// games counts the last games whose benefits are held.
	games int
}

// strongestPart keeps the top players and the ends of the strongest ties, as many
// as fit, and then the strongest ties among all of those.
func strongestPart(network *schema.Network) part {
	n := network.Players.Len()
	kept, count := make([]bool, n), 0
	keep := func(i int) {
		if !kept[i] && count < maxPlayers {
			kept[i] = true
			count++
		}
	}
	byRank := descending(rankingMeasure(network).Values)
	for _, i := range byRank[:min(listed, len(byRank))] {
		keep(i)
	}
	weights := make([]float64, len(network.Edges))
	for at, e := range network.Edges {
		weights[at] = e.Weight
	}
	byWeight := descending(weights)
	for _, at := range byWeight {
		keep(network.Edges[at].Source)
		keep(network.Edges[at].Target)
	}
	p := part{place: make([]int, n)}
	for i := range n {
		keep(i)
		if p.place[i] = -1; kept[i] {
			p.place[i], p.players = len(p.players), append(p.players, i)
		}
	}
	for _, at := range byWeight {
		if e := network.Edges[at]; kept[e.Source] && kept[e.Target] && len(p.edges) < maxEdges {
			p.edges = append(p.edges, at)
		}
	}
	p.games = min(network.Games.Len(), maxBenefits/max(1, count))
	return p
}

// descending lists the positions of values from the greatest down, equal ones in order.
func descending(values []float64) []int {
	order := make([]int, len(values))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(values[b], values[a]), a-b) })
	return order
}

// measureOf returns the named measure of the players, which has no values if it is absent.
func measureOf(network *schema.Network, name string) schema.Measure {
	for _, m := range network.PlayerMeasures {
		if m.Name == name {
			return m
		}
	}
	return schema.Measure{Name: name}
}

// rankingMeasure is keyPlayer or, where an unstable game has none, strength.
func rankingMeasure(network *schema.Network) schema.Measure {
	if key := measureOf(network, schema.KeyPlayer); key.Values != nil {
		return key
	}
	return measureOf(network, schema.Strength)
}
