package learner

import (
	"context"
	"math"
	"slices"

	"github.com/graphlearn/graphlearn/internal/learning/precision"
	"github.com/graphlearn/graphlearn/schema"
)

// likelihood is the model's penalised maximum likelihood.
func likelihood() method {
	return method{
		name:        Likelihood,
		description: "Finds the network under which the actions are most likely.",
		settings:    []string{"penalty", "one-scale"}, maxPlayers: precision.MaxPlayers,
		beta:  betaFound,
		solve: solveLikelihood, denser: lowerPenalty,
	}
}

func solveLikelihood(ctx context.Context, data *prepared, settings Settings) (*learned, error) {
	found, err := solveLogDeterminant(data, settings, func(data *prepared, a []float64, options precision.Options) (*precision.Solution, error) {
		game := precision.Game{Sign: settings.sign(), OneScale: settings.OneScale, Start: startingGame(data, settings.Start)}
		return precision.Likelihood(ctx, a, data.n, game, options)
	})
	// Among substitutes the log-determinant bounds only G's lowest eigenvalue.
	if err == nil && found.fit.Beta < 0 {
		if radius := found.radius(); radius >= 1 {
			found.fit.Beta *= stableRadius / radius
			found.warnings = append(found.warnings, "the likelihood's substitutes were too strong for a stable equilibrium, so beta was shrunk; a larger --penalty avoids that")
		}
	}
	return found, err
}

// startingGame turns an earlier network into the edges of |beta| G among these players.
func startingGame(data *prepared, start *schema.Network) []schema.Edge {
	edges := data.adopt(start)
	for e, edge := range edges {
		edges[e] = schema.Edge{Source: min(edge.Source, edge.Target), Target: max(edge.Source, edge.Target), Weight: edge.Weight * math.Abs(start.Beta)}
	}
	slices.SortFunc(edges, schema.Edge.Compare)
	edges = slices.CompactFunc(edges, func(a, b schema.Edge) bool { return a.Compare(b) == 0 })
	return slices.DeleteFunc(edges, func(e schema.Edge) bool { return e.Source == e.Target || !(e.Weight > 0) })
}
