package solver

import (
	"slices"

	"github.com/graphlearn/graphlearn/schema"
)

// beginWithPossible puts every possible pair in the working set, where it stays. No other
// pair can have weight, so the gap on the working set is the gap of the whole problem.
func (s *solve) beginWithPossible() {
	edges, started := slices.Clone(s.Possible), false
	for e := range edges {
		edges[e].Weight = 0
	}
	for _, e := range s.Start {
		e.Source, e.Target = min(e.Source, e.Target), max(e.Source, e.Target)
		if place, ok := slices.BinarySearchFunc(edges, e, schema.Edge.Compare); ok && canStartFrom(e) {
			edges[place].Weight, started = e.Weight, true
		}
	}
	s.set = setOfEdges(s.n, edges, s.Threads)
	if !started {
		s.model.firstPull().Score(s.set.pull, &s.set.Pairs, s.Threads)
	}
}
