// Package weighed is where the default learner's kinds of evidence meet. A dense
// table, an event log and given ties each weigh pairs of players in their own way,
// and hand over [Pairs]. Cutting those to a network is the same for all.
package weighed

import (
	"math"
	"slices"

	"github.com/graphlearn/graphlearn/schema"
)

// Pairs are the pairs that might be tied, with the evidence on each.
type Pairs struct {
	// Edges are sorted. A weight is the pair's entry of beta G if it is a tie, so it is negative for substitutes.
	Edges []schema.Edge
	// Probability has each edge's chance of being a tie.
	Probability []float64
	// Ties is the expected number of ties among all pairs, listed or not.
	Ties float64
	// Score ranks any pair i < j, listed or not. It may be called from many goroutines.
	Score func(i, j int) float64
}

// leastDefaultProbability bounds the default cut. Where next to nothing can be
// found, the best F1 would come from many edges that are each over nine times
// likelier false than real, which serves no reader of the graph.
const leastDefaultProbability = 0.1

// BestCut is the least probability to publish for the highest expected F1. That is
// half the F1 reached (Lipton, Elkan and Narayanaswamy, 2014), so it is near 0.5
// where the evidence is strong, and lower where it is weak.
func (p *Pairs) BestCut() float64 {
	descending := slices.DeleteFunc(slices.Clone(p.Probability), func(v float64) bool { return v < leastDefaultProbability })
	slices.Sort(descending)
	slices.Reverse(descending)
	found, best := 0.0, 0.0
	for count, probability := range descending {
		found += probability
		best = max(best, 2*found/(float64(count+1)+max(p.Ties, found)))
	}
	return max(leastDefaultProbability, best/2)
}

// Cut lists the places of the edges whose probability is at least the given one.
func (p *Pairs) Cut(least float64) (kept []int) {
	for e, probability := range p.Probability {
		if probability >= least && probability*p.Edges[e].Weight != 0 {
			kept = append(kept, e)
		}
	}
	return kept
}

// Expected gives the precision and the recall to expect of edges with these
// probabilities, where all pairs hold so many ties. Both are 0 without an edge.
func Expected(probabilities []float64, ties float64) (precision, recall float64) {
	found := 0.0
	for _, probability := range probabilities {
		found += probability
	}
	if found == 0 {
		return 0, 0
	}
	return found / float64(len(probabilities)), found / math.Max(ties, found)
}
