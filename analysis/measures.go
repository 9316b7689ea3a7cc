package analysis

import (
	"context"
	"fmt"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/schema"
)

// Options tune an analysis. The zero value is a good default.
type Options struct {
	// Clusters asks [Measures] for that many communities, by spectral clustering. With zero,
	// Louvain's method finds their number.
	Clusters int
	// Threads limits the cores used. It does not change the result.
	Threads int
	// Events stands in for the actions in [Measures], for a network learned from an event log.
	Events *schema.Cells
}

// maxClusters bounds the N x clusters matrices of spectral clustering.
const maxClusters = 200

// Validate reports whether [Measures] takes the options for that many players. Call it before a long solve.
func (o Options) Validate(players int) error {
	if most := min(maxClusters, players); o.Clusters < 0 || o.Clusters > most {
		return fault.Invalid("--clusters is %d; with %d players it must be from 1 to %d, or be left out for Louvain's method", o.Clusters, players, most)
	}
	return nil
}

// Measures computes community, katzBonacich, payoff and keyPlayer for each player,
// from the network and the N x K actions that it was learned from, or else [Options.Events].
//
// Above 1,000 players keyPlayer is an estimate for all but the highest, and a further
// measure, keyPlayerError, holds its standard error. A game that is not stable
// gets only community and payoff, and a warning.
func Measures(ctx context.Context, network *schema.Network, actions []float64, options Options) (measures []schema.Measure, warnings []string, err error) {
	g, err := newGame(network, options.Threads)
	if err != nil {
		return nil, nil, err
	}
	if err := options.Validate(g.players()); err != nil {
		return nil, nil, err
	}
	means, earned, err := observedMeans(network, actions, options.Events)
	if err != nil {
		return nil, nil, err
	}
	groups, warnings, err := communities(ctx, g.g, options.Clusters)
	if err != nil {
		return nil, nil, err
	}
	community := schema.Measure{Name: schema.Community, Values: groups}
	payoff := schema.Measure{Name: schema.Payoff, Values: earned}
	if !g.stable() {
		return []schema.Measure{community, payoff}, append(warnings, fmt.Sprintf(
			"katzBonacich and keyPlayer are left out: they need a spectral radius below 1, and it is %.4g", g.radius())), nil
	}
	centrality, err := g.solve(ctx, constant(g.players(), 1), 1, exactly)
	if err != nil {
		return nil, nil, err
	}
	key, keyWarnings, err := keyPlayers(ctx, g, means, centrality)
	if err != nil {
		return nil, nil, err
	}
	measures = []schema.Measure{community, {Name: schema.KatzBonacich, Values: centrality}, payoff}
	return append(measures, key...), append(warnings, keyWarnings...), nil
}

// observedMeans returns each player's mean of a and of a²/2, from a log if there is one.
func observedMeans(network *schema.Network, actions []float64, events *schema.Cells) (means, earned []float64, err error) {
	k := network.Games.Len()
	if events == nil {
		if err := checkCells(network, "action", actions); err != nil {
			return nil, nil, err
		}
		return rowMeans(actions, k), payoffs(actions, k), nil
	}
	if err := checkEvents(network, "logged action", events); err != nil {
		return nil, nil, err
	}
	means, earned = eventLog{events, k}.means()
	return means, earned, nil
}
