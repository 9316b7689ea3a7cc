package report

import (
	"cmp"
	"math"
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
	// found are the positions of the likeliest edges that were not given, where some were.
	found []int
	// games counts the benefits held for a player: those of the last games, or in a log its largest.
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
		weights[at] = math.Abs(e.Weight)
	}
	byWeight := descending(weights)
	found := likeliestFound(network, byWeight)
	for _, at := range slices.Concat(found, byWeight) {
		keep(network.Edges[at].Source)
		keep(network.Edges[at].Target)
	}
	p := part{place: make([]int, n), found: found}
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

// likeliestFound lists the first edges that are not known ties, by probability and then in the given order.
func likeliestFound(network *schema.Network, order []int) []int {
	known := valuesOf(network.EdgeMeasures, schema.Known)
	if known == nil {
		return nil
	}
	found := slices.DeleteFunc(slices.Clone(order), func(at int) bool { return known[at] == 1 })
	if probability := valuesOf(network.EdgeMeasures, schema.Probability); probability != nil {
		slices.SortStableFunc(found, func(a, b int) int { return cmp.Compare(probability[b], probability[a]) })
	}
	return found[:min(listed, len(found))]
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

// valuesOf returns the values of the named measure, or nil.
func valuesOf(measures []schema.Measure, name string) []float64 {
	for _, m := range measures {
		if m.Name == name {
			return m.Values
		}
	}
	return nil
}

// rankingMeasure is keyPlayer or, where an unstable game has none, strength.
func rankingMeasure(network *schema.Network) schema.Measure {
	if key := valuesOf(network.PlayerMeasures, schema.KeyPlayer); key != nil {
		return schema.Measure{Name: schema.KeyPlayer, Values: key}
	}
	return schema.Measure{Name: schema.Strength, Values: valuesOf(network.PlayerMeasures, schema.Strength)}
}
