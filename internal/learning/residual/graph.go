package residual

import (
	"math"

	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
	"github.com/graphlearn/graphlearn/internal/numeric/sparse"
	"github.com/graphlearn/graphlearn/schema"
)

// probableGraph has the pairs that may well be ties, weighted by their probabilities.
type probableGraph struct {
	*sparse.Matrix
	degrees       []float64
	meanLogDegree float64
}

// A pair with likelyTriangle common neighbours is weighed whatever its z-score.
const likelyTriangle = 0.5

func newProbableGraph(n int, pairs []pair) *probableGraph {
	const leastProbability = 0.05
	var edges []schema.Edge
	for _, p := range pairs {
		if p.probability > leastProbability {
			// Rising from 0, so that no pair's odds jump as another crosses the bar.
			edges = append(edges, schema.Edge{Source: int(p.i), Target: int(p.j), Weight: (p.probability - leastProbability) / (1 - leastProbability)})
		}
	}
	g := &probableGraph{Matrix: sparse.FromEdges(n, edges, 1)}
	g.degrees = g.RowSums()
	for _, degree := range g.degrees {
		g.meanLogDegree += math.Log1p(degree) / float64(n)
	}
	return g
}

// around returns a pair's expected common neighbours, and the logarithm of the product
// of its players' degrees, beside the usual. Neither counts the pair's own tie.
func (g *probableGraph) around(i, j int32) (common, degrees float64) {
	mine, myWeights := g.Row(int(i))
	theirs, theirWeights := g.Row(int(j))
	own, b := 0.0, 0
	for a, neighbour := range mine {
		if neighbour == j {
			own = myWeights[a]
		}
		for b < len(theirs) && theirs[b] < neighbour {
			b++
		}
		if b < len(theirs) && theirs[b] == neighbour {
			common += myWeights[a] * theirWeights[b]
		}
	}
	return common, math.Log((1+g.degrees[i]-own)*(1+g.degrees[j]-own)) - 2*g.meanLogDegree
}

// openTriangles lists the pairs that probably have a common neighbour.
func (g *probableGraph) openTriangles(threads parallel.Threads) [][2]int32 {
	// A hub's neighbours are too many to pair off, and sharing it says little.
	const hub = 32
	return parallel.Reduce(threads, g.Size(), 1024, func(lo, hi int) (pairs [][2]int32) {
		common := map[int32]float64{}
		for i := lo; i < hi; i++ {
			neighbours, weights := g.Row(i)
			for a, neighbour := range neighbours {
				if g.degrees[neighbour] > hub {
					continue
				}
				others, theirWeights := g.Row(int(neighbour))
				for b, j := range others {
					if int(j) > i {
						common[j] += weights[a] * theirWeights[b]
					}
				}
			}
			for j, count := range common {
				if count > likelyTriangle {
					pairs = append(pairs, [2]int32{int32(i), j})
				}
			}
			clear(common)
		}
		return pairs
	}, func(a, b [][2]int32) [][2]int32 { return append(a, b...) })
}
