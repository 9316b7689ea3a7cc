package learner

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/learning/knownties"
	"github.com/graphlearn/graphlearn/internal/learning/weighed"
	"github.com/graphlearn/graphlearn/schema"
)

// addKnownTies makes the table's known ties sure, and lets them say which other pairs are tied.
func (r *run) addKnownTies(ctx context.Context, pairs *weighed.Pairs) (*weighed.Pairs, error) {
	known := r.given.KnownTies
	if known == nil {
		return pairs, nil
	}
	r.settings.announce("learning from the known ties")
	found, err := knownties.Find(ctx, r.given.Players.Len(), pairs, known, knownties.Options{
		Possible: r.given.PossibleTies, Plain: r.plainCorrelation(), Threads: r.settings.threads(),
	})
	if err != nil {
		return nil, err
	}
	if r.settings.Signs == Substitutes {
		// Where the actions list no pair, they give no sign.
		for e, edge := range found.Edges {
			found.Edges[e].Weight = -math.Abs(edge.Weight)
		}
	}
	// The known ties are no find, so they must not raise the bar for the others.
	if r.settings.MinProbability == 0 && len(known) > 0 {
		r.settings.MinProbability = found.CutOfOthers
	}
	if r.given.Events != nil {
		standInForMissedTies(&found.Pairs, found.CutOfOthers)
	}
	r.Assessment.HiddenTies = found.Hidden
	const unused = "they are published, and the other edges rest on the actions alone"
	switch {
	case len(known) == 0:
		r.warn("none of the known ties is between these players, so the edges rest on the actions alone")
	case found.Hidden == nil:
		r.warn("too few known ties to learn from (%d, and it takes %d): %s", len(known), knownties.Fewest, unused)
	case !found.Helped:
		r.warn("the %d known ties are too few, or say too little of each other, to help find hidden ones: %s", len(known), unused)
	case found.Selective:
		r.warn("the known ties do not look like a random sample of all ties, as when they cover only some players: " +
			"they add to what the actions find but overrule none of it, and the probabilities are rough")
	default:
		r.chose("probabilities learned from %d known ties", len(known))
	}
	return &found.Pairs, nil
}

// plainCorrelation correlates two players' untreated actions. It is nil for an
// event log, which is not treated, and where the user has said what to take out.
func (r *run) plainCorrelation() func(i, j int) float64 {
	if r.given.Events != nil || len(r.given.Controls) > 0 || len(r.given.KnownTies) < knownties.Fewest {
		return nil
	}
	data, refusal := prepare(r.table, Players, r.settings.threads())
	if refusal != nil {
		return nil
	}
	return data.scoreAll(func(i, j int) float64 { return floats.Dot(data.row(i), data.row(j)) })
}

func (r *run) isKnown(edge schema.Edge) bool {
	_, ok := slices.BinarySearchFunc(r.given.KnownTies, edge, schema.Edge.Compare)
	return ok
}

// markKnownTies gives the edges the measure known, if the table has known ties.
func (r *run) markKnownTies() {
	if r.given.KnownTies == nil {
		return
	}
	marks := make([]float64, len(r.Network.Edges))
	for e, edge := range r.Network.Edges {
		if r.isKnown(edge) {
			marks[e] = 1
		}
	}
	r.Network.EdgeMeasures = append(r.Network.EdgeMeasures, schema.Measure{Name: schema.Known, Values: marks})
}
