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
	leftovers []float64
	degrees   []float64
	// logDegrees are beside their mean.
	logDegrees []float64
	meanEcho   float64
	// lift is what a common neighbour multiplied the odds of these probabilities by, at even steps of its own probability. It is nil if by nothing.
	lift []float64
}

// So many steps give a lift to within half a percent.
const liftSteps = 2048

func newProbableGraph(n int, pairs []pair, closure float64) *probableGraph {
	// Fainter pairs are mostly chance, and so many that their sum would drown the ties.
	const leastProbability = 0.3
	edges, leftovers := make([]schema.Edge, 0, len(pairs)/2), make([]schema.Edge, 0, len(pairs)/2)
	for e := range pairs {
		if p := &pairs[e]; p.probability > leastProbability {
			edge := schema.Edge{Source: int(p.i), Target: int(p.j), Weight: p.probability}
			edges = append(edges, edge)
			edge.Weight = (p.z - p.probability*p.mean) * math.Sqrt(edge.Weight)
			leftovers = append(leftovers, edge)
		}
	}
	g := &probableGraph{Matrix: sparse.FromEdges(n, edges, 1), leftovers: sparse.FromEdges(n, leftovers, 1).Values}
	for step := 0; step <= liftSteps && closure > 0; step++ {
		g.lift = append(g.lift, math.Exp(closure*worth(float64(step)/liftSteps)))
	}
	g.degrees = g.RowSums()
	for i, degree := range g.degrees {
		own := g.leftovers[g.Starts[i]:g.Starts[i+1]]
		g.meanEcho += (math.Pow(floats.Sum(own), 2) - floats.Dot(own, own)) / (float64(n) * float64(n-1))
		g.logDegrees = append(g.logDegrees, math.Log1p(degree))
	}
	floats.AddConst(-floats.Sum(g.logDegrees)/float64(n), g.logDegrees)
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
	own, s := 0.0, surroundings{degrees: g.logDegrees[i] + g.logDegrees[j], echo: -g.meanEcho}
	if place, tied := slices.BinarySearch(mine, j); tied {
		own = myWeights[place]
		s.degrees += math.Log((1 - own/(1+g.degrees[i])) * (1 - own/(1+g.degrees[j])))
	}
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
	// This ratio is within 0.02 of log(1 + p (e² - 1)) / 2, and far cheaper.
	return 2.5 * probability / (1 + 1.5*probability)
}

// lent is what two sides of a triangle say for the third. Each side's probability includes what the
// others lent it, which is taken back as in belief propagation, or the three would confirm each other.
func (g *probableGraph) lent(own, first, second float64) float64 {
	const rounds = 2
	given, alone := [3]float64{own, first, second}, [3]float64{own, first, second}
	for round := 0; round < rounds && own > 0 && g.lift != nil && min(first, second) < 0.999; round++ {
		for side, p := range given {
			alone[side] = p / (p + (1-p)*g.lift[int(0.5+liftSteps*alone[(side+1)%3]*alone[(side+2)%3])])
		}
	}
	return worth(alone[1] * alone[2])
}

// triangles are the pairs that may have a common neighbour.
type triangles struct {
	// likely lists those with more common neighbours than a bar, in order.
	likely []key
	// faint has the number of the others, and the sum of their surroundings, by their common neighbours in eighths.
	faint [faintBins]tally
}

const faintBins = 32

type tally struct{ pairs, common, degrees float64 }

func (t *triangles) count(s surroundings, pairs float64) {
	bin := &t.faint[min(faintBins-1, int(8*s.common))]
	bin.pairs, bin.common, bin.degrees = bin.pairs+pairs, bin.common+pairs*s.common, bin.degrees+pairs*s.degrees
}

func (g *probableGraph) triangles(bar float64, threads parallel.Threads) *triangles {
	// A hub's neighbours are too many to pair off, and sharing it says little.
	const hub = 32
	return parallel.Reduce(threads, g.Size(), max(1024, g.Size()/64), func(lo, hi int) *triangles {
		found, common := &triangles{}, make([]float64, g.Size())
		var met []int32
		for i := lo; i < hi; i++ {
			neighbours, weights := g.Row(i)
			for a, neighbour := range neighbours {
				others, theirWeights := g.Row(int(neighbour))
				for b := len(others) - 1; b >= 0 && int(others[b]) > i && g.degrees[neighbour] <= hub; b-- {
					if common[others[b]] == 0 {
						met = append(met, others[b])
					}
					common[others[b]] += worth(weights[a] * theirWeights[b])
				}
			}
			first := len(found.likely)
			for _, j := range met {
				if common[j] > bar {
					found.likely = append(found.likely, keyOf(int32(i), j))
				} else {
					found.count(surroundings{common: common[j], degrees: g.logDegrees[i] + g.logDegrees[j]}, 1)
				}
				common[j] = 0
			}
			slices.Sort(found.likely[first:])
			met = met[:0]
		}
		return found
	}, func(a, b *triangles) *triangles {
		a.likely = append(a.likely, b.likely...)
		for bin, t := range b.faint {
			a.faint[bin] = tally{a.faint[bin].pairs + t.pairs, a.faint[bin].common + t.common, a.faint[bin].degrees + t.degrees}
		}
		return a
	})
}
