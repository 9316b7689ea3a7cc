package residual

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
	"github.com/graphlearn/graphlearn/internal/numeric/sparse"
	"github.com/graphlearn/graphlearn/schema"
)

// probableGraph has the pairs that may well be ties, weighted by their probabilities.
type probableGraph struct {
	*sparse.Matrix
	// leftovers has, beside each probability, the part of the pair's z-score that its weight does not explain.
	leftovers               []float64
	degrees                 []float64
	meanLogDegree, meanEcho float64
	// closure is what a common neighbour added to the log odds of these probabilities.
	closure float64
}

// A pair with likelyTriangle common neighbours is weighed whatever its z-score.
const likelyTriangle = 0.5

func newProbableGraph(n int, pairs []pair, closure float64) *probableGraph {
	// Fainter pairs are mostly chance, and so many that their sum would drown the ties.
	const leastProbability = 0.3
	var edges, leftovers []schema.Edge
	for _, p := range pairs {
		if p.probability > leastProbability {
			edge := schema.Edge{Source: int(p.i), Target: int(p.j), Weight: p.probability}
			edges = append(edges, edge)
			edge.Weight = (p.z - p.probability*p.mean) * math.Sqrt(edge.Weight)
			leftovers = append(leftovers, edge)
		}
	}
	g := &probableGraph{Matrix: sparse.FromEdges(n, edges, 1), leftovers: sparse.FromEdges(n, leftovers, 1).Values, closure: closure}
	g.degrees = g.RowSums()
	for i, degree := range g.degrees {
		own := g.leftovers[g.Starts[i]:g.Starts[i+1]]
		g.meanEcho += (math.Pow(floats.Sum(own), 2) - floats.Dot(own, own)) / (float64(n) * float64(n-1))
		g.meanLogDegree += math.Log1p(degree) / float64(n)
	}
	return g
}

// surroundings is what the other pairs say of one.
type surroundings struct {
	// common is the expected number of common neighbours, and degrees the logarithm of the
	// product of the two players' degrees, beside the usual. Neither owes anything to the pair's own tie.
	common, degrees float64
	// echo sums the products of the leftovers along the paths between the two, beside the usual.
	// Two players who both resemble a third by chance resemble each other, which would pass for closed triangles.
	echo float64
}

func (g *probableGraph) around(i, j int32) surroundings {
	mine, myWeights := g.Row(int(i))
	theirs, theirWeights := g.Row(int(j))
	own := 0.0
	if place, tied := slices.BinarySearch(mine, j); tied {
		own = myWeights[place]
	}
	s := surroundings{degrees: math.Log((1+g.degrees[i]-own)*(1+g.degrees[j]-own)) - 2*g.meanLogDegree, echo: -g.meanEcho}
	b := 0
	for a, neighbour := range mine {
		for b < len(theirs) && theirs[b] < neighbour {
			b++
		}
		if b < len(theirs) && theirs[b] == neighbour {
			s.common += g.lent(own, myWeights[a], theirWeights[b])
			s.echo += g.leftovers[g.Starts[i]+a] * g.leftovers[g.Starts[j]+b]
		}
	}
	return s
}

// worth is what a common neighbour of this probability counts for, beside a sure one. It
// multiplies the odds by a mean of 1 and some 7, so its logarithm rises fastest at first.
func worth(probability float64) float64 {
	const logFactor = 2
	return math.Log1p(probability*(math.E*math.E-1)) / logFactor
}

// lent is what two sides of a triangle say for the third. Each side's probability includes what the
// others lent it, which is taken back as in belief propagation, or the three would confirm each other.
func (g *probableGraph) lent(own, first, second float64) float64 {
	const rounds = 3
	given, alone := [3]float64{own, first, second}, [3]float64{own, first, second}
	for round := 0; round < rounds && own > 0 && g.closure > 0; round++ {
		for side, p := range given {
			alone[side] = p / (p + (1-p)*math.Exp(g.closure*worth(alone[(side+1)%3]*alone[(side+2)%3])))
		}
	}
	return worth(alone[1] * alone[2])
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
						common[j] += worth(weights[a] * theirWeights[b])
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
