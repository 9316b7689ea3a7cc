package testenv

import (
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/graphlearn/graphlearn/schema"
)

// RandomNetwork makes a network with integer ids from 1, for tests of storage
// that need no learner. Its pairs are uniform, and should be under half of all.
func RandomNetwork(seed uint64, players, games, edges int) *schema.Network {
	random := rand.New(rand.NewPCG(seed, 0))
	network := &schema.Network{Players: countTo(players), Games: countTo(games), Beta: 0.5, Benefits: make([]float64, players*games)}
	mean, strength := make([]float64, players), make([]float64, players)
	for cell := range network.Benefits {
		network.Benefits[cell] = random.NormFloat64()
		mean[cell/games] += network.Benefits[cell] / float64(games)
	}
	pairs := make(map[int]bool, edges)
	for len(pairs) < edges {
		if i, j := random.IntN(players), random.IntN(players); i < j {
			pairs[i*players+j] = true
		}
	}
	for _, pair := range slices.Sorted(maps.Keys(pairs)) {
		edge := schema.Edge{Source: pair / players, Target: pair % players, Weight: random.Float64()}
		network.Edges = append(network.Edges, edge)
		strength[edge.Source] += edge.Weight
		strength[edge.Target] += edge.Weight
	}
	network.PlayerMeasures = []schema.Measure{{Name: schema.MarginalBenefit, Values: mean}, {Name: schema.Strength, Values: strength}}
	return network
}

func countTo(n int) schema.IDs {
	ids := schema.IDs{Text: make([]string, n), Integer: true}
	for i := range ids.Text {
		ids.Text[i] = strconv.Itoa(i + 1)
	}
	return ids
}
