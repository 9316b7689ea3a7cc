package learner

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/learning/residual"
	"github.com/graphlearn/graphlearn/internal/learning/weighed"
	"github.com/graphlearn/graphlearn/internal/numeric/sparse"
	"github.com/graphlearn/graphlearn/schema"
)

// leastProbability is the cut that the settings ask for.
func (s Settings) leastProbability(pairs *weighed.Pairs) float64 {
	if s.MinProbability > 0 {
		return s.MinProbability
	}
	return pairs.BestCut()
}

// cut makes the run's network of the pairs that are probable enough. A doubtful edge's weight
// is shrunk by its probability, which makes the network's predictions best on average.
func (r *run) cut(pairs *weighed.Pairs) error {
	least := r.settings.leastProbability(pairs)
	kept, n := pairs.Cut(least), r.given.Players.Len()
	if len(kept) > r.settings.MaxEdges {
		return fault.Invalid("the network has %d edges, and --max-edges is %d: thin it with a --min-probability above %.2g, or raise --max-edges",
			len(kept), r.settings.MaxEdges, least)
	}
	edges, probabilities := pick(pairs.Edges, kept), pick(pairs.Probability, kept)
	beta := 0.0
	for e := range edges {
		edges[e].Weight *= probabilities[e]
		beta += 2 * math.Abs(edges[e].Weight) / float64(n)
	}
	if r.settings.Signs != Mixed && len(edges) > 0 {
		beta = math.Copysign(beta, edges[0].Weight)
	}
	for e := range edges {
		edges[e].Weight /= beta
	}
	// Allowing for gaps, or leaving out edges of the other sign, can make a stable fit unstable.
	beta /= max(1, spectralRadius(sparse.FromEdges(n, edges, r.settings.threads()), beta)/residual.StableRadius)

	r.Network = &schema.Network{
		Players: r.given.Players, Games: r.given.Games, Beta: beta, Edges: edges,
		EdgeMeasures: []schema.Measure{{Name: schema.Probability, Values: probabilities}},
	}
	r.Fit.Learner, r.Fit.Beta, r.score = string(Auto), beta, pairs.Score
	r.chose("edges with a probability of %.2g or more", least)
	switch {
	case len(edges) > 0:
	case r.settings.MinProbability > pairs.BestCut() && len(pairs.Cut(pairs.BestCut())) > 0:
		r.warn("the network has no edges: no pair has a probability of %g; lower --min-probability, or leave it out", least)
	default:
		r.warn("the network has no edges: no pair has a probability of %.2g", least)
	}
	return nil
}

// assess says what to expect of the edges that are left after judging.
func (r *run) assess(pairs *weighed.Pairs) {
	// Probability goes last, so that a program which reads qValue or stability by its place still finds it.
	measures := r.Network.EdgeMeasures
	probability := measures[0]
	r.Network.EdgeMeasures = append(slices.Clone(measures[1:]), probability)
	precision, recall := weighed.Expected(probability.Values, pairs.Ties)
	// Rounded, as they are estimates.
	r.Assessment.ExpectedPrecision, r.Assessment.ExpectedRecall = new(math.Round(1000*precision)/1000), new(math.Round(1000*recall)/1000)
}

// standInForMissedTies raises the effects so that those of the default cut add up to that of all ties.
// Some ties of a log pass on too few games to be found, and beta would otherwise be low by their share.
func standInForMissedTies(pairs *weighed.Pairs, defaultCut float64) {
	raiseEffects(pairs, pairs.Ties, floats.Sum(pick(pairs.Probability, pairs.Cut(defaultCut))))
}

// standInForCutTies does the same among possible ties, which are all listed with their effects.
func standInForCutTies(pairs *weighed.Pairs) {
	effects := make([]float64, len(pairs.Edges))
	for e, edge := range pairs.Edges {
		effects[e] = math.Abs(edge.Weight) * pairs.Probability[e]
	}
	raiseEffects(pairs, floats.Sum(effects), floats.Sum(pick(effects, pairs.Cut(pairs.BestCut()))))
}

func raiseEffects(pairs *weighed.Pairs, all, kept float64) {
	// Where most ties are missed, their number is too uncertain to lean on.
	const mostRaised = 1.5
	for e := 0; e < len(pairs.Edges) && kept > 0; e++ {
		pairs.Edges[e].Weight *= max(1, min(mostRaised, all/kept))
	}
}
