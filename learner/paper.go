package learner

import (
	"context"
	"errors"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/learning/solver"
	"github.com/graphlearn/graphlearn/schema"
)

// paperProblem fills in beta and the thetas that were not given.
func paperProblem(data *prepared, settings Settings) solver.Problem {
	problem := solver.Problem{N: data.n, K: data.k, A: data.a, Homophilous: settings.Learner == Homophilous}
	problem.Beta = valueOr(settings.Beta, defaultBeta)
	// This ridge stands in for the likelihood's log-determinant, which the paper's objective lacks.
	ridge := float64(data.k) * data.meanSquare()
	if problem.Homophilous {
		// Smaller thetas let Algorithm 2 pile all the weight on a few players. Homophily shapes the network even at beta = 0.
		problem.Theta2 = valueOr(settings.Theta2, 0.1)
		problem.Theta1 = valueOr(settings.Theta1, ridge*max(problem.Beta*problem.Beta, 0.25))
		return problem
	}
	// Small enough to leave the benefits all but unshrunk.
	problem.Theta2 = valueOr(settings.Theta2, 0.001)
	problem.Theta1 = valueOr(settings.Theta1, ridge*problem.Beta*problem.Beta*problem.Theta2/(1+problem.Theta2))
	return problem
}

// solvePaper runs Algorithm 1 or 2.
func solvePaper(ctx context.Context, data *prepared, settings Settings) (*learned, error) {
	problem := paperProblem(data, settings)
	options := solver.Options{
		Tolerance: settings.Tolerance, MaxIterations: settings.MaxIterations, MaxEdges: settings.MaxEdges,
		Threads: settings.threads(), Seed: settings.Seed, Start: data.adopt(settings.Start),
	}
	if settings.Progress != nil {
		options.Progress = func(s solver.Status) {
			settings.Progress(Progress{Stage: "solving", Iterations: s.Iterations, Edges: s.Edges, Gap: s.Gap})
		}
	}
	solution, err := solver.Solve(ctx, problem, options)
	if dense, ok := errors.AsType[*solver.TooDenseError](err); ok {
		return nil, fault.Invalid("the network would have some %d edges or more, and --max-edges is %d: "+
			"thin it with --degree or a --theta1 below %.3g, or raise --max-edges", dense.Edges, settings.MaxEdges, problem.Theta1)
	}
	if err != nil {
		return nil, err
	}
	return &learned{edges: solution.Network, score: solution.Scores.At, fit: schema.Fit{
		Beta: problem.Beta, Theta1: problem.Theta1, Theta2: problem.Theta2,
		Objective: solution.Objective, Gap: solution.Gap, Converged: solution.Converged, Iterations: solution.Iterations,
	}}, nil
}

func valueOr[T any](given *T, fallback T) T {
	if given == nil {
		return fallback
	}
	return *given
}
