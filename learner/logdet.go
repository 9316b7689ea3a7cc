package learner

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/learning/precision"
	"github.com/graphlearn/graphlearn/schema"
)

// Each of these iterations inverts an N x N matrix, and a problem that has an optimum needs tens.
const mostNewtonSteps = 500

// defaultPenalty lets a pair in once its correlation is above chance's: the slope along W is twice the correlation.
func defaultPenalty(n, k int) float64 { return 2 * chanceCorrelation(n, k) }

func lowerPenalty(data *prepared, settings Settings, shift float64) Settings {
	settings.Penalty = new(defaultPenalty(data.n, data.table.Games.Len()) * math.Exp(-shift))
	return settings
}

// solveLogDeterminant is what the likelihood and the glasso share. minimize gets the actions at a mean square of 1.
func solveLogDeterminant(data *prepared, settings Settings, minimize func(*prepared, []float64, precision.Options) (*precision.Solution, error)) (*learned, error) {
	// The scale of a player whose actions are all 0 would be infinite.
	data, err := data.withoutZeros()
	if err != nil {
		return nil, err
	}
	a := floats.ScaleTo(make([]float64, len(data.a)), 1/math.Sqrt(data.meanSquare()), data.a)
	options := precision.Options{
		Penalty: valueOr(settings.Penalty, defaultPenalty(data.n, data.table.Games.Len())), Tolerance: settings.Tolerance,
		MaxIterations: min(settings.MaxIterations, mostNewtonSteps), Threads: settings.threads(),
	}
	if settings.Progress != nil {
		options.Progress = func(iterations, edges int, gap float64) {
			settings.Progress(Progress{Stage: "solving", Iterations: iterations, Edges: edges, Gap: gap})
		}
	}
	solution, err := minimize(data, a, options)
	if err != nil {
		return nil, err
	}
	found := &learned{data: data, settings: settings, edges: solution.Edges, scales: solution.Diagonal, score: solution.Score, fit: schema.Fit{
		Penalty: options.Penalty, Objective: solution.Objective,
		Gap: solution.Gap, Converged: solution.Converged, Iterations: solution.Iterations,
	}}
	if !solution.Converged && options.Penalty == 0 {
		found.remedy = "with --penalty 0 there may be no optimum, as with identical players, centred games or few games: give a penalty above 0"
	} else if !solution.Converged && solution.Iterations == mostNewtonSteps {
		found.remedy = "this learner takes no more steps, and is slow where players are copies of each other: give a larger --penalty, or leave out --learner and --penalty"
	}
	// D - sW is D^½ (I - beta G) D^½, which is how G stays symmetric. The glasso's D is a constant.
	for e, edge := range found.edges {
		found.edges[e].Weight /= math.Sqrt(solution.Diagonal[edge.Source] * solution.Diagonal[edge.Target])
	}
	if strength := toVolume(found.edges, data.n); strength > 0 {
		found.fit.Beta = settings.sign() * strength
	}
	return found, nil
}
