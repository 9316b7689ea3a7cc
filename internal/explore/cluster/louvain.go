// Package cluster divides a network's players into groups. Every choice is
// seeded and every sum ordered, so the same network gives the same groups.
package cluster

import (
	"context"
	"math/rand/v2"

	"github.com/graphlearn/graphlearn/internal/numeric/sparse"
)

const (
	// gonumUpTo is the largest network given to gonum's Louvain. To weigh one move it
	// visits every member of each neighbouring community, so a sweep costs up to N².
	// Larger networks get the same method with running totals, where it costs the edges.
	gonumUpTo = 100
	// A level ends when a sweep raises modularity by less than this.
	leastSweepGain = 1e-4
)

// Louvain labels each player with a community, by Louvain's method at resolution 1.
// A player without ties is alone in one.
func Louvain(ctx context.Context, g *sparse.Matrix) ([]int, error) {
	if g.Size() <= gonumUpTo {
		return gonumLouvain(g), nil
	}
	return linearLouvain(ctx, g)
}

// level is a network whose nodes are the communities of the level below.
type level struct {
	g *sparse.Matrix
	// strength includes the ties inside a node, which g leaves out.
	strength []float64
}

func linearLouvain(ctx context.Context, g *sparse.Matrix) ([]int, error) {
	labels := identity(g.Size())
	random := rand.New(rand.NewPCG(1, 1))
	for current := (level{g, g.RowSums()}); ; {
		groups, err := current.moveNodes(ctx, random)
		if err != nil {
			return nil, err
		}
		count := compact(groups)
		if count == len(groups) {
			return labels, nil
		}
		for i, node := range labels {
			labels[i] = groups[node]
		}
		current = current.merge(groups, count)
	}
}

// moveNodes moves each node to the neighbouring group that raises modularity most,
// sweep after sweep, and returns each node's group.
func (l level) moveNodes(ctx context.Context, random *rand.Rand) ([]int, error) {
	n := l.g.Size()
	groups, groupStrength := identity(n), append([]float64(nil), l.strength...)
	total := 0.0
	for _, s := range l.strength {
		total += s
	}
	ties, order := newTally(n), random.Perm(n)
	for total > 0 {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		gained := 0.0
		for _, i := range order {
			ties.addRow(l.g, i, groups)
			own, share := groups[i], l.strength[i]/total
			groupStrength[own] -= l.strength[i]
			staying := ties.weight[own] - share*groupStrength[own]
			best, bestGain := own, staying
			for _, group := range ties.groups {
				if gain := ties.weight[group] - share*groupStrength[group]; gain > bestGain {
					best, bestGain = group, gain
				}
			}
			groups[i] = best
			groupStrength[best] += l.strength[i]
			gained += 2 * (bestGain - staying) / total
			ties.reset()
		}
		if gained < leastSweepGain {
			break
		}
	}
	return groups, nil
}

// merge makes one node of each group.
func (l level) merge(groups []int, count int) level {
	members := make([][]int, count)
	merged := level{&sparse.Matrix{Starts: make([]int, 1, count+1)}, make([]float64, count)}
	for i, group := range groups {
		members[group] = append(members[group], i)
		merged.strength[group] += l.strength[i]
	}
	ties, g := newTally(count), merged.g
	for group := range members {
		for _, i := range members[group] {
			ties.addRow(l.g, i, groups)
		}
		for _, other := range ties.groups {
			if other != group {
				g.Columns, g.Values = append(g.Columns, int32(other)), append(g.Values, ties.weight[other])
			}
		}
		g.Starts = append(g.Starts, len(g.Columns))
		ties.reset()
	}
	return merged
}

// tally sums weights by group, and lists the groups in the order it met them.
type tally struct {
	weight []float64
	groups []int
}

func newTally(groups int) *tally { return &tally{weight: make([]float64, groups)} }

func (t *tally) addRow(g *sparse.Matrix, i int, groupOf []int) {
	neighbours, weights := g.Row(i)
	for e, j := range neighbours {
		group := groupOf[j]
		if t.weight[group] == 0 && weights[e] > 0 {
			t.groups = append(t.groups, group)
		}
		t.weight[group] += weights[e]
	}
}

func (t *tally) reset() {
	for _, group := range t.groups {
		t.weight[group] = 0
	}
	t.groups = t.groups[:0]
}

// compact renumbers labels, which are below their own count, from 0 without holes.
func compact(labels []int) (count int) {
	numberFromOne := make([]int, len(labels))
	for i, label := range labels {
		if numberFromOne[label] == 0 {
			count++
			numberFromOne[label] = count
		}
		labels[i] = numberFromOne[label] - 1
	}
	return count
}

func identity(n int) []int {
	labels := make([]int, n)
	for i := range labels {
		labels[i] = i
	}
	return labels
}
