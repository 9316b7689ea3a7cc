package learner

import (
	"context"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/graphlearn/graphlearn/internal/learning/eventlog"
	"github.com/graphlearn/graphlearn/internal/learning/evidence"
	"github.com/graphlearn/graphlearn/internal/learning/treat"
	"github.com/graphlearn/graphlearn/internal/learning/weighed"
	"github.com/graphlearn/graphlearn/internal/numeric/sparse"
	"github.com/graphlearn/graphlearn/schema"
)

// eventTable is the default learner's weigher for an event log.
type eventTable struct {
	*run
	found *eventlog.Result
}

func (r *run) learnFromLog(ctx context.Context) error {
	t := &eventTable{run: r}
	if r.settings.Learner == Auto {
		return r.learnByDefault(ctx, t)
	}
	return t.learnByGram(ctx)
}

// treat has nothing to do: unequal players and games are part of a log's model.
func (t *eventTable) treat(context.Context) error { return nil }

func (t *eventTable) weighLog(ctx context.Context) (err error) {
	t.found, err = eventlog.Weigh(ctx, t.given.Events, t.given.Games.Len(), eventlog.Options{
		Possible: t.given.PossibleTies, Threads: t.settings.threads(), Progress: t.settings.announce,
	})
	return err
}

func (t *eventTable) weigh(ctx context.Context) (*weighed.Pairs, error) {
	if err := t.weighLog(ctx); err != nil {
		return nil, err
	}
	found := t.found
	t.Fit.Normalize, t.Fit.Iterations, t.Fit.Converged = string(None), found.Rounds, true
	if found.AmountPower > 0 {
		t.chose("amounts to the power %g, as larger ones draw neighbours more", found.AmountPower)
	} else {
		t.chose("presence alone, as larger amounts draw neighbours no more")
	}
	if len(found.Bots) > 0 {
		t.warn("no edges for the players who act in most games, as a bot does: %d of %d (%s)", len(found.Bots), t.given.Players.Len(),
			treat.Examples(len(found.Bots), func(b int) string { return strconv.Quote(t.given.Players.Text[found.Bots[b]]) }))
	}
	// Below this, most ties have no shared game by which to be found.
	const fewSearched = 0.1
	if found.Searched < fewSearched {
		t.warn("the games are so crowded that only %.0f%% of the log could be searched for pairs, so many ties may be missed: "+
			"use finer games, such as products in place of categories, or give --possible-ties", 100*found.Searched)
	}
	if found.Signal < evidence.Significant && t.given.PossibleTies == nil {
		// Strangers would give the same pairs, as where a log has only a few games.
		clear(found.Probability)
	}
	// Known ties change which are missed, so that step comes after them.
	if t.given.KnownTies == nil {
		standInForMissedTies(&found.Pairs, found.BestCut())
	}
	return &found.Pairs, nil
}

func (t *eventTable) judge(context.Context) error {
	if t.given.PossibleTies != nil {
		if t.Fit.Beta != 0 {
			t.Assessment.BetaStandardError = new(t.found.BetaStandardError)
		}
		t.warnOfRewired(t.found.OverRewired)
	}
	t.compareWithStrangers()
	// Simulated logs that follow the model reach 0.85 or more.
	const mostlyTies = 0.75
	if t.found.Signal >= evidence.Significant && t.given.PossibleTies == nil && len(t.Network.Edges) > 0 && t.found.Explained < mostlyTies {
		t.warn("ties explain only %.0f%% of what players share beyond chance; the rest is common taste, or ties too faint to find, "+
			"so an edge may show likeness and not influence", 100*t.found.Explained)
	}
	return nil
}

// compareWithStrangers judges any learner's edges by their probabilities in the log. Under FDR it removes edges.
func (t *eventTable) compareWithStrangers() {
	if t.settings.FDR > 0 {
		q := eventlog.QValues(t.probabilities())
		if t.found.Signal < evidence.Significant && t.given.PossibleTies == nil {
			q = slices.Repeat([]float64{1}, len(q))
		}
		t.keepDiscoveries(q)
	}
	// Rounded, as they are estimates.
	t.Fit.Signal = math.Round(10*max(0, t.found.Signal)) / 10
	if len(t.Network.Edges) > 0 {
		t.Fit.BeyondChance = math.Round(1000*stat.Mean(t.probabilities(), nil)) / 1000
	}
	if t.found.Signal < evidence.Significant {
		t.warn("no signal: the log looks like one of strangers who are as active, in games that are as popular "+
			"(%.1f standard deviations apart), so any edge may be chance; add rows", max(0, t.found.Signal))
	}
}

// probabilities has each edge's chance of being real.
func (t *eventTable) probabilities() []float64 {
	if t.settings.Learner == Auto {
		return t.Network.EdgeMeasures[0].Values
	}
	probabilities := make([]float64, len(t.Network.Edges))
	for e, edge := range t.Network.Edges {
		if at, ok := slices.BinarySearchFunc(t.found.Edges, edge, schema.Edge.Compare); ok {
			probabilities[e] = t.found.Probability[at]
		}
	}
	return probabilities
}

func (t *eventTable) describe(ctx context.Context) error {
	network, events, n := t.Network, t.given.Events, t.given.Players.Len()
	var shared []float64
	shared, network.TopGames = t.found.Reasons(network.Edges)
	network.EdgeMeasures = append(network.EdgeMeasures, schema.Measure{Name: schema.SharedGames, Values: shared})

	g := sparse.FromEdges(n, network.Edges, t.settings.threads())
	network.EventBenefits, t.Fit.SpectralRadius = t.eventBenefits(g), spectralRadius(g, t.Fit.Beta)
	// Benefits are linear in the actions, so their mean over all games is the benefit of the mean action.
	mean := &schema.Table{Games: schema.IDs{Text: []string{"mean"}}, Actions: make([]float64, n)}
	for i := range n {
		_, values := events.Row(i)
		mean.Actions[i] = floats.Sum(values) / float64(t.given.Games.Len())
	}
	means, err := benefits(ctx, g, mean, t.Fit)
	network.PlayerMeasures = basicMeasures(g, &schema.Network{Games: mean.Games, Benefits: means})
	return err
}

// eventBenefits is (I - beta G) A in the cells in which a player acted, from which an analysis can work A out again.
// The homophilous learner's smoothing is left out, as it would spread a benefit to every cell.
func (t *eventTable) eventBenefits(g *sparse.Matrix) *schema.Cells {
	events, threads := t.given.Events, t.settings.threads()
	b := &schema.Cells{Starts: events.Starts, Games: events.Games, Values: slices.Clone(events.Values)}
	// Each thread keeps, for each game, one more than its place among the present player's, or 0.
	places := make([][]int32, threads.Count())
	threads.For(g.Size(), 1024, func(worker, lo, hi int) {
		if places[worker] == nil {
			places[worker] = make([]int32, t.given.Games.Len())
		}
		place := places[worker]
		for i := lo; i < hi; i++ {
			games, row := b.Row(i)
			for at, game := range games {
				place[game] = int32(at) + 1
			}
			neighbours, weights := g.Row(i)
			for e, j := range neighbours {
				theirGames, actions := events.Row(int(j))
				for at, game := range theirGames {
					if place[game] > 0 {
						row[place[game]-1] -= t.Fit.Beta * weights[e] * actions[at]
					}
				}
			}
			for _, game := range games {
				place[game] = 0
			}
		}
	})
	if !t.settings.Learner.entry().smoothBenefits {
		floats.Scale(1/(1+t.Fit.Theta2), b.Values)
	}
	return b
}
