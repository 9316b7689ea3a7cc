package learner

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/learning/solver"
	"github.com/graphlearn/graphlearn/schema"
)

// paperMethod is what the paper's two algorithms share. setThetas fills in those that were
// not given, from a ridge that stands in for the log-determinant which their objectives lack.
func paperMethod(setThetas func(problem *solver.Problem, settings Settings, ridge float64)) method {
	pose := func(data *prepared, settings Settings) solver.Problem {
		problem := solver.Problem{N: data.n, K: data.k, A: data.a, Beta: valueOr(settings.Beta, defaultBeta)}
		setThetas(&problem, settings, float64(data.k)*data.meanSquare())
		return problem
	}
	return method{
		settings:  []string{"thetas"},
		beta:      betaGiven,
		takesTies: true,
		solve: func(ctx context.Context, data *prepared, settings Settings) (*learned, error) {
			return solvePaper(ctx, pose(data, settings), data, settings)
		},
		denser: func(data *prepared, settings Settings, shift float64) Settings {
			settings.Theta1 = new(pose(data, settings).Theta1 * math.Exp(shift))
			return settings
		},
	}
}

func solvePaper(ctx context.Context, problem solver.Problem, data *prepared, settings Settings) (*learned, error) {
	options := solver.Options{
		Tolerance: settings.Tolerance, MaxIterations: settings.MaxIterations, MaxEdges: settings.MaxEdges,
		Threads: settings.threads(), Seed: settings.Seed, Start: data.adopt(settings.Start),
		Possible: data.adoptTies(data.table.PossibleTies),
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
	return &learned{data: data, edges: solution.Network, score: onlyOn(options.Possible, solution.Scores.At), fit: schema.Fit{
		Beta: problem.Beta, Theta1: problem.Theta1, Theta2: problem.Theta2,
		Objective: solution.Objective, Gap: solution.Gap, Converged: solution.Converged, Iterations: solution.Iterations,
	}}, nil
}

// onlyOn ranks last the pairs i < j that are not possible. Nil allows all.
func onlyOn(possible []schema.Edge, score func(i, j int) float64) func(i, j int) float64 {
	if possible == nil {
		return score
	}
	return func(i, j int) float64 {
		if _, ok := slices.BinarySearchFunc(possible, schema.Edge{Source: i, Target: j}, schema.Edge.Compare); !ok {
			return -math.MaxFloat64
		}
		return score(i, j)
	}
}

func valueOr[T any](given *T, fallback T) T {
	if given == nil {
		return fallback
	}
	return *given
}
