package analysis

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/graphlearn/graphlearn/schema"
)

// This file holds the tests' games, and dense answers that share no code with the package.

func ids(prefix string, n int) schema.IDs {
	text := make([]string, n)
	for i := range text {
		text[i] = fmt.Sprintf("%s%05d", prefix, i)
	}
	return schema.IDs{Text: text}
}

// gameOf has the given edges and benefits around 1.
func gameOf(random *rand.Rand, n, k int, beta float64, edges []schema.Edge) *schema.Network {
	network := &schema.Network{Players: ids("p", n), Games: ids("g", k), Beta: beta, Edges: edges, Benefits: make([]float64, n*k)}
	for c := range network.Benefits {
		network.Benefits[c] = 1 + random.NormFloat64()
	}
	return network
}

// randomGame has a spectral radius of |radius| and beta of its sign. Its last player has no ties.
func randomGame(seed uint64, n, k int, degree, radius float64) *schema.Network {
	random := rand.New(rand.NewPCG(seed, 7))
	var edges []schema.Edge
	for i := range n - 1 {
		for j := i + 1; j < n-1; j++ {
			if j == 1 || random.Float64() < degree/float64(n) {
				edges = append(edges, schema.Edge{Source: i, Target: j, Weight: 0.1 + random.Float64()})
			}
		}
	}
	network := gameOf(random, n, k, 1, edges)
	if n <= 300 {
		network.Beta = radius / denseRadius(network)
	} else {
		g, _ := newGame(network, 0)
		network.Beta = radius / g.radius()
	}
	return network
}

func denseSpill(network *schema.Network) *mat.SymDense {
	s := mat.NewSymDense(network.Players.Len(), nil)
	for _, e := range network.Edges {
		s.SetSym(e.Source, e.Target, network.Beta*e.Weight)
	}
	return s
}

func denseRadius(network *schema.Network) float64 {
	var eigen mat.EigenSym
	eigen.Factorize(denseSpill(network), false)
	values := eigen.Values(nil)
	return max(-values[0], values[len(values)-1])
}

func denseInverse(t *testing.T, network *schema.Network) *mat.Dense {
	t.Helper()
	var system, inverse mat.Dense
	system.Scale(-1, denseSpill(network))
	for i := range network.Players.Len() {
		system.Set(i, i, 1)
	}
	if err := inverse.Inverse(&system); err != nil {
		t.Fatal(err)
	}
	return &inverse
}

func denseActions(t *testing.T, network *schema.Network) *mat.Dense {
	t.Helper()
	var actions mat.Dense
	actions.Mul(denseInverse(t, network), mat.NewDense(network.Players.Len(), network.Games.Len(), network.Benefits))
	return &actions
}

func densePayoffs(t *testing.T, network *schema.Network) []float64 {
	t.Helper()
	actions := denseActions(t, network)
	n, k := actions.Dims()
	payoffs := make([]float64, n)
	for i := range n {
		payoffs[i] = mat.Dot(actions.RowView(i), actions.RowView(i)) / float64(2*k)
	}
	return payoffs
}

// without is the game in which player i has no ties and no benefits, and so does nothing.
func without(network *schema.Network, i int) *schema.Network {
	rest, k := *network, network.Games.Len()
	rest.Edges = slices.DeleteFunc(slices.Clone(rest.Edges), func(e schema.Edge) bool { return e.Source == i || e.Target == i })
	rest.Benefits = slices.Clone(rest.Benefits)
	clear(rest.Benefits[i*k : (i+1)*k])
	return &rest
}

func wantClose(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*max(1, math.Abs(want))) {
		t.Errorf("%s is %.15g, want %.15g", what, got, want)
	}
}
