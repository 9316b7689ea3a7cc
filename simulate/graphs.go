package simulate

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/graphlearn/graphlearn/schema"
)

// drawGraph returns sorted edges of weight 1.
func (s Settings) drawGraph(random *rand.Rand) []schema.Edge {
	var edges []schema.Edge
	switch s.Graph {
	case ErdosRenyi:
		edges = erdosRenyi(random, s.Players, s.Degree/float64(s.Players-1))
	case WattsStrogatz:
		edges = wattsStrogatz(random, s.Players, int(s.Degree/2), *s.Rewire)
	case BarabasiAlbert:
		edges = barabasiAlbert(random, s.Players, int(s.Degree/2))
	}
	slices.SortFunc(edges, schema.Edge.Compare)
	return edges
}

func tie(i, j int) schema.Edge { return schema.Edge{Source: min(i, j), Target: max(i, j), Weight: 1} }

// erdosRenyi draws the geometric distance to each next edge, so it never visits the other pairs.
func erdosRenyi(random *rand.Rand, n int, p float64) (edges []schema.Edge) {
	rate := -math.Log1p(-p)
	for i := range n {
		for j := float64(i); ; {
			j += 1 + math.Floor(random.ExpFloat64()/rate)
			if j >= float64(n) {
				break
			}
			edges = append(edges, tie(i, int(j)))
		}
	}
	return edges
}

// wattsStrogatz ties each player to the next reach players of a ring, then
// moves each tie's far end with chance rewire.
func wattsStrogatz(random *rand.Rand, n, reach int, rewire float64) (edges []schema.Edge) {
	tied := make(map[[2]int]bool, n*reach)
	key := func(i, j int) [2]int { return [2]int{min(i, j), max(i, j)} }
	degrees := slices.Repeat([]int{2 * reach}, n)
	for i := range n {
		for step := 1; step <= reach; step++ {
			tied[key(i, (i+step)%n)] = true
		}
	}
	for step := 1; step <= reach; step++ {
		for i := range n {
			j := (i + step) % n
			if random.Float64() < rewire && degrees[i] < n-1 {
				old := j
				for j == i || tied[key(i, j)] {
					j = random.IntN(n)
				}
				delete(tied, key(i, old))
				tied[key(i, j)] = true
				degrees[old]--
				degrees[j]++
			}
			edges = append(edges, tie(i, j))
		}
	}
	return edges
}

// barabasiAlbert starts from a star, and ties each newcomer to m players drawn in proportion to their degree.
func barabasiAlbert(random *rand.Rand, n, m int) (edges []schema.Edge) {
	var ends []int
	for j := 1; j <= m; j++ {
		edges, ends = append(edges, tie(0, j)), append(ends, 0, j)
	}
	chosenBy := make([]int, n)
	for i := m + 1; i < n; i++ {
		known := len(ends)
		for len(ends) < known+2*m {
			if j := ends[random.IntN(known)]; chosenBy[j] != i {
				chosenBy[j] = i
				edges, ends = append(edges, tie(i, j)), append(ends, i, j)
			}
		}
	}
	return edges
}
