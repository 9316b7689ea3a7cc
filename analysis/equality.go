package analysis

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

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
// weight of zero stands for the mean size of the network's weights.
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
	b, err := newBaseline(ctx, network, options)
	if err != nil {
		return nil, err
	}
	if b.log != nil && b.log.cells == nil {
		return nil, fault.Invalid("new ties are weighed by who acted in which game, and a graph does not keep that of an event log; learn it with --out DIR, and give --result DIR")
	}
	s := &tieSearch{baseline: b, network: network, weight: weight, payoffs: b.before.Payoffs}
	search := s.greedy
	if s.optimal = s.canTryEverySet(ties); s.optimal {
		search = s.exhaustive
	}
	var chosen []step
	if b.beta != 0 && b.before.Gini > 0 {
		if chosen, err = search(ctx, ties); err != nil {
			return nil, err
		}
	}
	prediction, err := b.predict(ctx, s.gameWith(chosen), noChange(b.players()))
	if err != nil {
		return nil, err
	}
	m := &Matching{Prediction: *prediction, Optimal: s.optimal}
	for _, c := range chosen {
		m.Ties = append(m.Ties, NewTie{Tie{network.Players.Text[c.i], network.Players.Text[c.j], weight}, c.gini})
	}
	if len(chosen) < ties {
		why := fmt.Sprintf("no further one of weight %.4g was found that lowers inequality and keeps the game stable", weight)
		if b.beta == 0 {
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
	baseline
	network *schema.Network
	weight  float64
	// payoffs follow the ties that are chosen for a log, which cannot be solved afresh.
	payoffs []float64
	optimal bool
}

func (s *tieSearch) gameWith(chosen []step) game {
	edges := slices.Clone(s.network.Edges)
	for _, c := range chosen {
		edges = addEdge(edges, schema.Edge{Source: c.i, Target: c.j, Weight: s.weight})
	}
	return s.withEdges(edges)
}

// weighingWork is the cost of the Gini coefficient with one more tie: a pass over the actions and a sort.
func (s *tieSearch) weighingWork() float64 {
	games := s.network.Games.Len()
	if s.log != nil {
		games = min(games, s.players(), 2*logCandidates)
	}
	return float64(s.players()) * float64(games+30)
}

func (s *tieSearch) canTryEverySet(ties int) bool {
	n := float64(s.players())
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

func (s *tieSearch) exhaustive(ctx context.Context, ties int) ([]step, error) {
	var free []pair
	for i := range s.players() {
		for j := i + 1; j < s.players(); j++ {
			if !s.tied(i, j) {
				free = append(free, pair{i, j})
			}
		}
	}
	start, err := s.workbench(ctx, s.game, s.before.Actions, free)
	if err != nil {
		return nil, err
	}
	var best []step
	bestGini := s.before.Gini
	// The supersets of an unstable set are never reached. With weights of one sign they are unstable too.
	signed := s.weight < 0 || s.g.Signed()
	var extend func(w *workbench, chosen []step, candidates []pair)
	extend = func(w *workbench, chosen []step, candidates []pair) {
		for at, gini := range w.weigh(candidates) {
			if gini == unstable || ctx.Err() != nil {
				s.optimal = s.optimal && (!signed || len(chosen)+1 == ties)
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

func (s *tieSearch) greedy(ctx context.Context, ties int) ([]step, error) {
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
	if perList > 1 || len(chosen) < 2 || s.log != nil {
		return chosen, nil
	}
	return s.exchange(ctx, chosen)
}

// exchange takes out the oldest tie and adds the best one given the rest, in turn,
// until a whole round changes nothing. It ends by replaying the ties, the most useful
// first, for each step's Gini coefficient.
func (s *tieSearch) exchange(ctx context.Context, chosen []step) ([]step, error) {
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
	w, err := newWorkbench(ctx, s.game, s.before.Actions, s.weight, pairs)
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
func (s *tieSearch) bestFurther(ctx context.Context, chosen []step, count int) ([]step, error) {
	g, size := s.gameWith(chosen), max(leastCandidates, int(stepWork/s.weighingWork()))
	var actions []float64
	var candidates []pair
	var err error
	if s.log != nil {
		candidates, err = s.rewired(g).shortlist(ctx, s.weight, min(size, logCandidates), count > 1)
	} else {
		actions = slices.Clone(s.before.Actions)
		if err = g.refine(ctx, actions, s.benefits, s.network.Games.Len(), exactly); err == nil {
			candidates, err = shortlist(ctx, g, actions, s.weight, size, count > 1)
		}
	}
	if err != nil {
		return nil, err
	}
	w, err := s.workbench(ctx, g, actions, candidates)
	if err != nil {
		return nil, err
	}
	var added []step
	for now := gini(w.squaredActions()); len(added) < count && len(candidates) > 0 && ctx.Err() == nil; {
		var best step
		if best, candidates = w.best(candidates); best.gini >= now-leastFall {
			break
		}
		w.add(best.pair)
		added, now = append(added, best), best.gini
	}
	if s.log != nil {
		s.payoffs = w.squaredActions()
		floats.Scale(0.5, s.payoffs)
	}
	return added, ctx.Err()
}

func (s *tieSearch) rewired(g game) rewiredLog { return rewiredLog{s.log, s.game, g, s.payoffs} }

// workbench needs the equilibrium actions of g, unless they are a log's.
func (s *tieSearch) workbench(ctx context.Context, g game, actions []float64, candidates []pair) (*workbench, error) {
	if s.log != nil {
		return s.rewired(g).workbench(ctx, s.weight, candidates)
	}
	return newWorkbench(ctx, g, actions, s.weight, candidates)
}
