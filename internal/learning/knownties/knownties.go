// Package knownties learns from some known ties what a tie looks like, in the
// actions and in the graph, and finds the rest. It takes the weighed pairs of any
// kind of evidence and returns better ones, in memory that follows the pairs listed.
//
// Each known tie is described as if it alone were not known (features.go), so it
// looks just as a missing one does. A logistic model tells those from a sample of the
// other pairs, which are unknown and not strangers (model.go). It is used only if it
// finds hidden ties better than the actions alone do (hidden.go).
//
// The probabilities take the known ties to be a random sample of all ties. Where
// they plainly are not, they may add to what the actions find, but not overrule it (selective.go).
package knownties

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/graphlearn/graphlearn/internal/learning/twogroups"
	"github.com/graphlearn/graphlearn/internal/learning/weighed"
	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
	"github.com/graphlearn/graphlearn/schema"
)

// Fewest is the number of known ties below which a gain on hidden ones cannot be told from luck.
const Fewest = 30

// Result has every known tie among its pairs, with probability 1 and the highest score.
type Result struct {
	weighed.Pairs
	// Hidden is nil with fewer than [Fewest] known ties.
	Hidden *schema.HiddenTies
	// Helped says that the other pairs were weighed anew. Otherwise they are as the actions left them.
	Helped bool
	// Selective says that the known ties are no random sample of the ties, so that they only added to what the actions found.
	Selective bool
	// CutOfOthers is the least probability to publish for the best F1 among the pairs that are not known.
	CutOfOthers float64
}

// Options are what [Find] can do without.
type Options struct {
	// Possible, if not nil, has the only pairs that can be tied, sorted.
	Possible []schema.Edge
	// Plain, if set, scores any pair i < j on the actions as they were given. Treating a table
	// can take out what was telling, such as a region's shocks, and the known ties show whether it did.
	Plain   func(i, j int) float64
	Threads parallel.Threads
}

// Find takes what the actions of n players say, and sorted ties. The result does not depend on the number of threads.
func Find(ctx context.Context, n int, pairs *weighed.Pairs, known []schema.Edge, options Options) (*Result, error) {
	result := &Result{Pairs: *pairs}
	if len(known) >= Fewest {
		a, err := newActions(ctx, n, pairs, options)
		if err != nil {
			return nil, err
		}
		if result.Hidden, result.Helped, err = measure(ctx, a, known); err != nil {
			return nil, err
		}
		if result.Helped {
			v := newView(a, known)
			if result.Pairs, err = v.weighAnew(ctx); err != nil {
				return nil, err
			}
			result.Selective = v.restoreOverruled(&result.Pairs)
		}
	}
	result.CutOfOthers = result.BestCut()
	result.include(known, pairs)
	return result, nil
}

func (v *view) examples(ctx context.Context) (ties, others []example, err error) {
	if ties, err = v.describeTies(ctx, v.ties); err == nil {
		others, err = v.describeOthers(ctx, 1)
	}
	return ties, others, err
}

// knownShare is the share of the ties expected from the actions that are known.
func (v *view) knownShare() float64 {
	known, all := 1.0, 2.0
	for e, edge := range v.Edges {
		if _, ok := entry(v.known, edge.Source, edge.Target); ok {
			known += v.Probability[e]
		}
		all += v.Probability[e]
	}
	return known / all
}

// weighAnew fits the model to all known ties, and lists the other pairs that it finds at all likely. They have no effects yet.
func (v *view) weighAnew(ctx context.Context) (pairs weighed.Pairs, err error) {
	ties, others, err := v.examples(ctx)
	if err != nil {
		return pairs, err
	}
	m, err := fitModel(ctx, ties, others, featureCount, v.knownShare(), v.threads)
	if err != nil {
		return pairs, err
	}
	if pairs.Edges, err = eachTask(ctx, v, v.n, func(w *walker, i int, found []schema.Edge) []schema.Edge { return w.listLikely(i, m, found) }); err != nil {
		return pairs, err
	}
	for _, e := range pairs.Edges {
		pairs.Probability, pairs.Ties = append(pairs.Probability, e.Weight), pairs.Ties+e.Weight
	}
	pairs.Ties = max(pairs.Ties, float64(len(v.ties))*math.Exp(-m.knownOdds))
	// Scores are asked for player by player, so a walker mostly has the right one's walks already.
	walkers := &sync.Pool{New: func() any { return v.newWalker() }}
	pairs.Score = func(i, j int) float64 {
		if v.possible != nil {
			if _, ok := entry(v.possible, i, j); !ok {
				return -math.MaxFloat64
			}
		}
		w := walkers.Get().(*walker)
		defer walkers.Put(w)
		if w.from != i {
			w.start(i, -1)
		}
		x := w.describe(j)
		return m.logOddsIfUnknown(&x)
	}
	return pairs, nil
}

// listLikely adds player i's likely ties with later players, with their probabilities as weights.
func (w *walker) listLikely(i int, m *model, found []schema.Edge) []schema.Edge {
	// A pair below this is of no use to any cut.
	const leastListed = 0.01
	w.start(i, -1)
	listed, _ := w.listed.Row(i)
	isEarlier := func(j int32) bool { return int(j) <= i }
	partners := slices.DeleteFunc(slices.Clone(w.partners()), isEarlier)
	// A small network can afford a close look at more pairs.
	if most := max(8, 1_000_000/w.n) + 2*degree(w.known, i); w.possible == nil && len(partners) > most {
		promises := make([]float64, len(partners))
		for at, j := range partners {
			promises[at] = w.promise(int(j))
		}
		bar, at := slices.Sorted(slices.Values(promises))[len(promises)-most-1], -1
		partners = slices.DeleteFunc(partners, func(int32) bool { at++; return promises[at] <= bar })
	}
	partners = slices.DeleteFunc(append(partners, listed...), isEarlier)
	slices.Sort(partners)
	for _, j := range slices.Compact(partners) {
		if _, known := entry(w.known, i, int(j)); !known {
			x := w.describe(int(j))
			if p := twogroups.Logistic(m.logOddsIfUnknown(&x)); p >= leastListed {
				found = append(found, schema.Edge{Source: i, Target: int(j), Weight: p})
			}
		}
	}
	return found
}

// include adds the known ties to the pairs, and gives every pair the effect that the actions found for it.
func (r *Result) include(known []schema.Edge, actions *weighed.Pairs) {
	edges := union(r.Edges, known)
	probabilities, faint := make([]float64, len(edges)), faintEffect(actions)
	inPairs, inKnown, inActions := cursor{edges: r.Edges}, cursor{edges: known}, cursor{edges: actions.Edges}
	for e, edge := range edges {
		if at, ok := inPairs.seek(edge); ok {
			probabilities[e] = r.Probability[at]
		}
		if _, ok := inKnown.seek(edge); ok {
			r.Ties, probabilities[e] = r.Ties+1-probabilities[e], 1
		}
		if at, ok := inActions.seek(edge); ok && actions.Edges[at].Weight != 0 {
			edges[e].Weight = actions.Edges[at].Weight
		} else {
			edges[e].Weight = faint
		}
	}
	score := r.Score
	r.Edges, r.Probability, r.Score = edges, probabilities, func(i, j int) float64 {
		if _, ok := slices.BinarySearchFunc(known, schema.Edge{Source: i, Target: j}, schema.Edge.Compare); ok {
			return math.MaxFloat64
		}
		return score(i, j)
	}
}

func union(a, b []schema.Edge) []schema.Edge {
	edges := slices.Concat(a, b)
	slices.SortFunc(edges, schema.Edge.Compare)
	return slices.CompactFunc(edges, func(a, b schema.Edge) bool { return a.Compare(b) == 0 })
}

// cursor finds ascending edges in a sorted list.
type cursor struct {
	edges []schema.Edge
	at    int
}

func (c *cursor) seek(edge schema.Edge) (at int, ok bool) {
	for c.at < len(c.edges) && c.edges[c.at].Compare(edge) < 0 {
		c.at++
	}
	return c.at, c.at < len(c.edges) && c.edges[c.at].Compare(edge) == 0
}

// faintEffect is the effect given to a tie that the actions did not single out. As it would have been if it were strong,
// it gets half the size that a tenth of the weighed pairs fall below, with their prevailing sign.
func faintEffect(actions *weighed.Pairs) float64 {
	var sizes []float64
	total := 0.0
	for e, edge := range actions.Edges {
		if edge.Weight != 0 {
			sizes, total = append(sizes, math.Abs(edge.Weight)), total+actions.Probability[e]*edge.Weight
		}
	}
	if len(sizes) == 0 {
		return 0.001 // nothing gives a scale, so one that leaves beta near 0
	}
	slices.Sort(sizes)
	return math.Copysign(sizes[len(sizes)/10]/2, total)
}
