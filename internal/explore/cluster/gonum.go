package cluster

import (
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/graph/community"
	"gonum.org/v1/gonum/graph/iterator"
	"gonum.org/v1/gonum/graph/simple"

	"github.com/graphlearn/graphlearn/internal/numeric/sparse"
)

func gonumLouvain(g *sparse.Matrix) []int {
	labels := make([]int, g.Size())
	for label, members := range community.Modularize(orderedGraph{g}, 1, rand.NewPCG(1, 1)).Communities() {
		for _, member := range members {
			labels[member.ID()] = label
		}
	}
	return labels
}

// orderedGraph shows a matrix with sorted rows to gonum. Gonum's own graphs list
// neighbours in map order, which changes sums, and so communities, from run to run.
type orderedGraph struct{ g *sparse.Matrix }

var _ graph.Undirected = orderedGraph{}

func (o orderedGraph) Node(id int64) graph.Node {
	if id < 0 || id >= int64(o.g.Size()) {
		return nil
	}
	return simple.Node(id)
}

func (o orderedGraph) Nodes() graph.Nodes {
	return iterator.NewImplicitNodes(0, o.g.Size(), func(id int) graph.Node { return simple.Node(id) })
}

func (o orderedGraph) From(id int64) graph.Nodes {
	neighbours, _ := o.g.Row(int(id))
	nodes := make([]graph.Node, len(neighbours))
	for e, j := range neighbours {
		nodes[e] = simple.Node(j)
	}
	return iterator.NewOrderedNodes(nodes)
}

func (o orderedGraph) Weight(x, y int64) (float64, bool) {
	neighbours, weights := o.g.Row(int(x))
	if e, found := slices.BinarySearch(neighbours, int32(y)); found {
		return weights[e], true
	}
	return 0, x == y
}

func (o orderedGraph) HasEdgeBetween(x, y int64) bool { return o.WeightedEdge(x, y) != nil }

func (o orderedGraph) WeightedEdge(x, y int64) graph.WeightedEdge {
	if weight, found := o.Weight(x, y); found && x != y {
		return simple.WeightedEdge{F: simple.Node(x), T: simple.Node(y), W: weight}
	}
	return nil
}

func (o orderedGraph) Edge(x, y int64) graph.Edge        { return o.WeightedEdge(x, y) }
func (o orderedGraph) EdgeBetween(x, y int64) graph.Edge { return o.WeightedEdge(x, y) }
