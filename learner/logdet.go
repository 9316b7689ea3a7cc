package learner

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/learning/precision"
	"github.com/graphlearn/graphlearn/internal/numeric/sparse"
	"github.com/graphlearn/graphlearn/schema"
)

// Each of these iterations inverts an N x N matrix, and a problem that has an optimum needs tens.
const mostNewtonSteps = 500

// forLogDeterminant refuses too many players, and leaves out those whose actions
// are all 0: their scale would be infinite.
func (p *prepared) forLogDeterminant(settings Settings) (*prepared, error) {
	if p.n > precision.MaxPlayers {
		return nil, fault.Invalid("the %s learner holds every pair in memory and takes up to %d players, but the table has %d: use --learner auto or independent",
			settings.Learner, precision.MaxPlayers, p.n)
	}
	return p.withoutZeros()
}

// defaultPenalty lets a pair in once its correlation is above chance's: the slope along W is twice the correlation.
func defaultPenalty(n, k int) float64 { return 2 * chanceCorrelation(n, k) }

// solveLogDeterminant runs the likelihood or the glasso.
func solveLogDeterminant(ctx context.Context, data *prepared, settings Settings) (*learned, error) {
	a := floats.ScaleTo(make([]float64, len(data.a)), 1/math.Sqrt(data.meanSquare()), data.a)
	options := precision.Options{
		Penalty: valueOr(settings.Penalty, defaultPenalty(data.n, data.k)), Tolerance: settings.Tolerance,
		MaxIterations: min(settings.MaxIterations, mostNewtonSteps), Threads: settings.threads(),
	}
	if settings.Progress != nil {
		options.Progress = func(iterations, edges int, gap float64) {
			settings.Progress(Progress{Stage: "solving", Iterations: iterations, Edges: edges, Gap: gap})
		}
	}
	var solution *precision.Solution
	var err error
	if settings.Learner == Glasso {
		solution, err = precision.Glasso(ctx, a, data.n, options)
	} else {
		game := precision.Game{Sign: settings.sign(), OneScale: settings.OneScale, Start: startingGame(data, settings.Start)}
		solution, err = precision.Likelihood(ctx, a, data.n, game, options)
	}
	if err != nil {
		return nil, err
	}
	found := &learned{edges: solution.Edges, scales: solution.Diagonal, score: solution.Score, fit: schema.Fit{
		Penalty: options.Penalty, Objective: solution.Objective,
		Gap: solution.Gap, Converged: solution.Converged, Iterations: solution.Iterations,
	}}
	if !solution.Converged && options.Penalty == 0 {
		found.warnings = append(found.warnings, "with --penalty 0 there may be no optimum, as with identical players, centred games or few games: give a penalty above 0")
	} else if !solution.Converged && solution.Iterations == mostNewtonSteps {
		found.warnings = append(found.warnings, "the solve is slow where players are copies of each other: give a larger --penalty, or use --learner independent")
	}
	// D - sW is D^½ (I - beta G) D^½, which is how G stays symmetric. The glasso's D is a constant.
	for e, edge := range found.edges {
		found.edges[e].Weight /= math.Sqrt(solution.Diagonal[edge.Source] * solution.Diagonal[edge.Target])
	}
	if strength := toVolume(found.edges, data.n); strength > 0 {
		found.fit.Beta = settings.sign() * strength
	}
	// Among substitutes the log-determinant bounds only G's lowest eigenvalue.
	if settings.Learner == Likelihood && found.fit.Beta < 0 {
		if radius := spectralRadius(sparse.FromEdges(data.n, found.edges, settings.threads()), found.fit.Beta); radius >= 1 {
			found.fit.Beta *= stableRadius / radius
			found.warnings = append(found.warnings, "the likelihood's substitutes were too strong for a stable equilibrium, so beta was shrunk; a larger --penalty avoids that")
		}
	}
	return found, nil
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
