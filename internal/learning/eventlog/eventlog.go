// Package eventlog weighs the pairs of players in an event log, in time and memory
// that follow the log's rows.
//
// Players come to games on their own, by their activity and the games' popularity,
// and take up a share w of each neighbour's games. That is the best response
// E[a_ig] = b_ig + beta Σ_j G_ij a_jg with the noise of counts, and w is beta G_ij.
//
// A sparse product proposes pairs (propose.go). A pair's evidence is the likelihood
// ratio of a tie, to which a shared game adds more the rarer it is (evidence.go) and
// the less other ties explain it (beliefs.go). How common and how strong ties are, and
// whether they favour active players and close triangles, is fitted to the log (prior.go).
package eventlog

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/graphlearn/graphlearn/internal/learning/evidence"
	"github.com/graphlearn/graphlearn/internal/learning/weighed"
	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
	"github.com/graphlearn/graphlearn/schema"
)

// Options restrict and observe [Weigh].
type Options struct {
	// Possible, if not nil, has the only pairs that can be tied, sorted.
	Possible []schema.Edge
	Threads  parallel.Threads
	// Progress, if set, is told of each stage as it starts.
	Progress func(stage string)
}

// Result has the weighed pairs, and what else was learned of the log.
type Result struct {
	weighed.Pairs
	// Signal is how far the log is from its shuffled self, in standard deviations.
	Signal float64
	// Explained is the part of that distance which the weighed pairs account for, from 0 to 1.
	// It is near 1 where the model holds, and low where players share broad tastes.
	Explained float64
	// TakeUp is the mean share of a neighbour's games that a player takes up.
	TakeUp float64
	// AmountPower is the power of an amount by which it draws neighbours. At 0, only acting at all counts.
	AmountPower float64
	// Bots are the players who were set aside for being in most games.
	Bots []int
	// Searched is the share of the cells in games that were rare enough to propose pairs from.
	Searched float64
	// Rounds counts the passes over the pairs.
	Rounds int
	// BetaStandardError is given with possible ties, and so is OverRewired: by how many
	// standard deviations those share more than the ties of a rewired copy.
	BetaStandardError, OverRewired float64

	log *eventLog
}

// Weigh takes a log of at least two players and one cell in so many games, whose values are above 0.
// The result does not depend on the number of threads.
func Weigh(ctx context.Context, cells *schema.Cells, games int, options Options) (*Result, error) {
	announce := func(stage string) {
		if options.Progress != nil {
			options.Progress(stage)
		}
	}
	l := newEventLog(cells, games, options.Threads)
	found := &Result{log: l, Bots: l.bots, Searched: 1}
	b := &beliefs{eventLog: l, own: 1}
	var err error
	if options.Possible != nil {
		announce("weighing pairs")
		keys := make([]pairKey, len(options.Possible))
		for e, tie := range options.Possible {
			keys[e] = keyOf(tie.Source, tie.Target)
		}
		err = b.weighPossible(ctx, keys, found)
	} else {
		err = b.weighAll(ctx, found, announce)
	}
	if err != nil {
		return nil, err
	}
	slices.SortFunc(b.pairs, func(p, q pair) int { return cmp.Compare(p.key, q.key) })
	found.Edges, found.Probability = make([]schema.Edge, len(b.pairs)), make([]float64, len(b.pairs))
	for e, p := range b.pairs {
		i, j := p.key.players()
		found.Edges[e], found.Probability[e] = schema.Edge{Source: i, Target: j, Weight: p.effect()}, p.probability
	}
	announce("comparing with chance")
	if found.Signal, found.Explained, err = b.signal(ctx); err != nil {
		return nil, err
	}
	if found.Signal < evidence.Significant && options.Possible == nil {
		standout, err := l.standoutSignal(ctx)
		if err != nil {
			return nil, err
		}
		found.Signal = max(found.Signal, standout)
	}
	found.Score = newRanking(b, found).score
	return found, nil
}

func (b *beliefs) weighAll(ctx context.Context, found *Result, announce func(string)) error {
	announce("proposing pairs")
	search := newSearch(b.eventLog)
	keys, err := search.propose(ctx)
	if err != nil {
		return err
	}
	announce("weighing pairs")
	if err := b.add(ctx, keys); err != nil {
		return err
	}
	// The start is one tie for each player.
	prior := newPrior(b.eventLog, 1/float64(b.n))
	fit := func() { prior.fitToAllPairs(b, search) }
	if err := b.settle(ctx, prior, found, fit); err != nil {
		return err
	}
	if err := b.closeTriangles(ctx); err != nil {
		return err
	}
	fit()
	if err := b.settle(ctx, prior, found, fit); err != nil {
		return err
	}
	found.Ties, found.Searched = prior.ties, search.searched
	return nil
}

// settle weighs the pairs and fits the prior in turns, until the number of ties and their strength stay as they are.
func (b *beliefs) settle(ctx context.Context, prior *prior, found *Result, fit func()) error {
	// The claims need the fewest rounds to spread. The last change is well within what the fit is unsure of.
	const fewestRounds, mostRounds, tolerance = 4, 15, 0.01
	for round := 1; round <= mostRounds; round++ {
		ties, share := prior.ties, prior.takeUp.mean()
		if err := b.update(ctx, prior); err != nil {
			return err
		}
		fit()
		if found.Rounds++; found.Rounds == 1 {
			found.AmountPower = b.fitAmounts(sampleTies(b.pairs), prior.takeUp)
		}
		found.TakeUp = prior.takeUp.mean()
		if round >= fewestRounds && math.Abs(prior.ties-ties) <= tolerance*(ties+1) && math.Abs(found.TakeUp-share) <= tolerance*share {
			break
		}
	}
	return nil
}
