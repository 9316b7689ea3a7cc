// Package cluster divides a network's players into groups. Every choice is
// seeded and every sum ordered, so the same network gives the same groups.
package cluster

import (
	"context"
	"math/rand/v2"
	"slices"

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
//
// With negative weights it raises the signed modularity of Gómez, Jensen and Arenas (2009): that of the
// positive ties less that of the negative ones, so that complements fall within groups and substitutes between them.
func Louvain(ctx context.Context, g *sparse.Matrix) ([]int, error) {
	if g.Size() <= gonumUpTo && !g.Signed() {
		return gonumLouvain(g), nil
	}
	return linearLouvain(ctx, g)
}

// level is a network whose nodes are the communities of the level below.
type level struct {
	g *sparse.Matrix
	// strength includes the ties inside a node, which g leaves out.
	strength []strength
}

// strength sums the sizes of the positive weights, and those of the negative ones.
type strength struct{ positive, negative float64 }

func (s *strength) add(other strength, times float64) {
	s.positive += times * other.positive
	s.negative += times * other.negative
}

func strengths(g *sparse.Matrix) []strength {
	all := make([]strength, g.Size())
	if !g.Signed() {
		for i, sum := range g.RowSums() {
			all[i].positive = sum
		}
		return all
	}
	for i := range all {
		_, weights := g.Row(i)
		for _, w := range weights {
			all[i].add(strength{max(w, 0), max(-w, 0)}, 1)
		}
	}
	return all
}

// expected is the weight that chance would put between two parts of a network of the total strength.
func (s strength) expected(other, total strength) (weight float64) {
	if total.positive > 0 {
		weight = s.positive / total.positive * other.positive
	}
	if total.negative > 0 {
		weight -= s.negative / total.negative * other.negative
	}
	return weight
}

func linearLouvain(ctx context.Context, g *sparse.Matrix) ([]int, error) {
	labels := identity(g.Size())
	random := rand.New(rand.NewPCG(1, 1))
	for current := (level{g, strengths(g)}); ; {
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
	groups, groupStrength, sizes := identity(n), slices.Clone(l.strength), slices.Repeat([]int{1}, n)
	var total strength
	for _, s := range l.strength {
		total.add(s, 1)
	}
	var vacant []int
	ties, order := newTally(n), random.Perm(n)
	for total != (strength{}) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		gained := 0.0
		for _, i := range order {
			ties.addRow(l.g, i, groups)
			own := groups[i]
			groupStrength[own].add(l.strength[i], -1)
			gainIn := func(group int) float64 {
				return ties.weight[group] - l.strength[i].expected(groupStrength[group], total)
			}
			staying := gainIn(own)
			best, bestGain := own, staying
			for _, group := range ties.groups {
				if gain := gainIn(group); gain > bestGain && ties.weight[group] > 0 {
					best, bestGain = group, gain
				}
			}
			// Negative ties can make a node better off alone than in any group.
			if total.negative > 0 && bestGain < 0 && sizes[own] > 1 {
				best, bestGain, vacant = vacant[len(vacant)-1], 0, vacant[:len(vacant)-1]
			}
			groups[i] = best
			groupStrength[best].add(l.strength[i], 1)
			sizes[best]++
			if sizes[own]--; sizes[own] == 0 {
				vacant = append(vacant, own)
			}
			gained += 2 * (bestGain - staying) / (total.positive + total.negative)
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
	merged := level{&sparse.Matrix{Starts: make([]int, 1, count+1)}, make([]strength, count)}
	for i, group := range groups {
		members[group] = append(members[group], i)
		merged.strength[group].add(l.strength[i], 1)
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
	met    []bool
	groups []int
}

func newTally(groups int) *tally {
	return &tally{weight: make([]float64, groups), met: make([]bool, groups)}
}

func (t *tally) addRow(g *sparse.Matrix, i int, groupOf []int) {
	neighbours, weights := g.Row(i)
	for e, j := range neighbours {
		group := groupOf[j]
		if !t.met[group] && weights[e] != 0 {
			t.groups, t.met[group] = append(t.groups, group), true
		}
		t.weight[group] += weights[e]
	}
}

func (t *tally) reset() {
	for _, group := range t.groups {
		t.weight[group], t.met[group] = 0, false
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
