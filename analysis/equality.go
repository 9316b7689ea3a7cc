package analysis

import (
	"context"
	"fmt"
	"slices"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/schema"
)

const (
	maxNewTies = 1000
	// The search is sized by work, counted in multiplications and never by the clock, so
	// that its answer is the same on every machine. These bound trying every set of
	// ties, weighing the candidates for one tie, and exchanging chosen ties for better.
	exhaustiveWork, stepWork, exchangeWork = 1e9, 5e7, 3e9
	// leastCandidates are weighed for each tie, whatever that costs.
	leastCandidates = 16
	// leastFall is the smallest fall in the Gini coefficient that is not rounding.
	leastFall = 1e-13
	// Above fragileRadius the game amplifies some changes a hundredfold.
	fragileRadius = 0.99
)

// Matching is a set of new ties that evens out payoffs.
type Matching struct {
	Prediction
	Ties []NewTie
	// Optimal says that every set of ties was tried. Otherwise a better set may exist.
	Optimal  bool
	Warnings []string
}

// NewTie is one tie of a [Matching].
type NewTie struct {
	Tie
	// Gini is the inequality of payoffs with this tie and those before it.
	Gini float64
}

// TargetEquality finds at most the given number of new ties, each of the given weight,
// that most reduce the Gini coefficient of payoffs while the game stays stable. A
// weight of zero stands for the mean weight of the network's ties.
//
// In a small game it tries every set. In a larger one it adds the best tie in turn,
// from the pairs with the steepest gradient, each weighed exactly.
func TargetEquality(ctx context.Context, network *schema.Network, ties int, weight float64, options Options) (*Matching, error) {
	if ties < 1 || ties > maxNewTies {
		return nil, fault.Invalid("--ties is %d; it must be from 1 to %d", ties, maxNewTies)
	}
	weight, err := newTieWeight(weight, network.Edges)
	if err != nil {
		return nil, err
	}
	g, before, err := baseline(ctx, network, options)
	if err != nil {
		return nil, err
	}
	s := tieSearch{network: network, learned: g, before: before, weight: weight}
	search, optimal := s.greedy, s.canTryEverySet(ties)
	if optimal {
		search = s.exhaustive
	}
	var chosen []step
	if g.beta != 0 && before.Gini > 0 {
		if chosen, err = search(ctx, ties); err != nil {
			return nil, err
		}
	}
	prediction, err := predict(ctx, g, s.gameWith(chosen), before, make([]float64, len(before.Actions)), make([]bool, g.players()))
	if err != nil {
		return nil, err
	}
	m := &Matching{Prediction: *prediction, Optimal: optimal}
	for _, c := range chosen {
		m.Ties = append(m.Ties, NewTie{Tie{network.Players.Text[c.i], network.Players.Text[c.j], weight}, c.gini})
	}
	if len(chosen) < ties {
		why := fmt.Sprintf("no further one of weight %.4g was found that lowers inequality and keeps the game stable", weight)
		if g.beta == 0 {
			why = "beta is 0, so no tie changes what anyone does"
		}
		m.Warnings = append(m.Warnings, fmt.Sprintf("found %d of the %d ties asked for: %s", len(chosen), ties, why))
	}
	if radius := m.After.SpectralRadius; len(chosen) > 0 && radius > fragileRadius {
		m.Warnings = append(m.Warnings, fmt.Sprintf(
			"with these ties the spectral radius is %.6g: so near to 1, a small error in the network changes the prediction greatly", radius))
	}
	return m, nil
}

// pair is two players, the smaller position first.
type pair struct{ i, j int }

// step is a chosen tie, and the inequality once it is added.
type step struct {
	pair
	gini float64
}

type tieSearch struct {
	network *schema.Network
	learned game
	before  Equilibrium
	weight  float64
}

func (s tieSearch) gameWith(chosen []step) game {
	edges := slices.Clone(s.network.Edges)
	for _, c := range chosen {
		edges = addEdge(edges, schema.Edge{Source: c.i, Target: c.j, Weight: s.weight})
	}
	return s.learned.withEdges(edges)
}

// weighingWork is the cost of the Gini coefficient with one more tie: a pass over the actions and a sort.
func (s tieSearch) weighingWork() float64 {
	return float64(s.learned.players()) * float64(s.network.Games.Len()+30)
}

func (s tieSearch) canTryEverySet(ties int) bool {
	n := float64(s.learned.players())
	free := n*(n-1)/2 - float64(len(s.network.Edges))
	sets, work := 1.0, n*n*n
	for size := 1.0; size <= min(float64(ties), free); size++ {
		// Each smaller set is built, which also updates N columns of M.
		work += sets * n * n
		sets *= (free - size + 1) / size
		work += sets * s.weighingWork()
	}
	return work <= exhaustiveWork
}

func (s tieSearch) exhaustive(ctx context.Context, ties int) ([]step, error) {
	var free []pair
	for i := range s.learned.players() {
		for j := i + 1; j < s.learned.players(); j++ {
			if !s.learned.tied(i, j) {
				free = append(free, pair{i, j})
			}
		}
	}
	start, err := newWorkbench(ctx, s.learned, s.before.Actions, s.weight, free)
	if err != nil {
		return nil, err
	}
	var best []step
	bestGini := s.before.Gini
	// A set that is unstable has only unstable supersets, so those are never reached.
	var extend func(w *workbench, chosen []step, candidates []pair)
	extend = func(w *workbench, chosen []step, candidates []pair) {
		for at, gini := range w.weigh(candidates) {
			if gini == unstable || ctx.Err() != nil {
				continue
			}
			set := append(chosen, step{candidates[at], gini})
			if gini < bestGini-leastFall {
				best, bestGini = slices.Clone(set), gini
			}
			if len(set) < ties && at+1 < len(candidates) {
				next := w.clone()
				next.add(candidates[at])
				extend(next, set, candidates[at+1:])
			}
		}
	}
	extend(start, nil, free)
	return best, ctx.Err()
}

func (s tieSearch) greedy(ctx context.Context, ties int) ([]step, error) {
	// A shortlist of a large game costs several solves, so it serves for several ties.
	perList := 1
	if s.weighingWork()*leastCandidates > stepWork/8 {
		perList = leastCandidates / 2
	}
	var chosen []step
	for len(chosen) < ties {
		more, err := s.bestFurther(ctx, chosen, min(perList, ties-len(chosen)))
		if err != nil {
			return nil, err
		}
		if len(more) == 0 {
			break
		}
		chosen = append(chosen, more...)
	}
	if perList > 1 || len(chosen) < 2 {
		return chosen, nil
	}
	return s.exchange(ctx, chosen)
}

// exchange takes out the oldest tie and adds the best one given the rest, in turn,
// until a whole round changes nothing. It ends by replaying the ties, the most useful
// first, for each step's Gini coefficient.
func (s tieSearch) exchange(ctx context.Context, chosen []step) ([]step, error) {
	const maxTurns = exchangeWork / stepWork
	gini := chosen[len(chosen)-1].gini
	for turn, unchanged := 0, 1; turn < maxTurns && unchanged < len(chosen); turn++ {
		better, err := s.bestFurther(ctx, chosen[1:], 1)
		if err != nil {
			return nil, err
		}
		next := chosen[0]
		if unchanged++; len(better) == 1 && better[0].gini < gini-leastFall {
			next, gini, unchanged = better[0], better[0].gini, 1
		}
		chosen = append(chosen[1:], next)
	}
	pairs := make([]pair, len(chosen))
	for at, c := range chosen {
		pairs[at] = c.pair
	}
	w, err := newWorkbench(ctx, s.learned, s.before.Actions, s.weight, pairs)
	if err != nil {
		return nil, err
	}
	for at := range chosen {
		chosen[at], pairs = w.best(pairs)
		w.add(chosen[at].pair)
	}
	return chosen, nil
}

// bestFurther adds up to count ties to the chosen ones, each the best of one shortlist.
func (s tieSearch) bestFurther(ctx context.Context, chosen []step, count int) ([]step, error) {
	g, k := s.gameWith(chosen), s.network.Games.Len()
	actions := slices.Clone(s.before.Actions)
	if err := g.refine(ctx, actions, s.network.Benefits, k, exactly); err != nil {
		return nil, err
	}
	size := max(leastCandidates, int(stepWork/s.weighingWork()))
	candidates, err := shortlist(ctx, g, actions, size, count > 1)
	if err != nil {
		return nil, err
	}
	w, err := newWorkbench(ctx, g, actions, s.weight, candidates)
	if err != nil {
		return nil, err
	}
	var added []step
	for now := gini(payoffs(actions, k)); len(added) < count && len(candidates) > 0 && ctx.Err() == nil; {
		var best step
		if best, candidates = w.best(candidates); best.gini >= now-leastFall {
			break
		}
		w.add(best.pair)
		added, now = append(added, best), best.gini
	}
	return added, ctx.Err()
}
