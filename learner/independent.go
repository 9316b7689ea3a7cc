package learner

import "github.com/graphlearn/graphlearn/internal/learning/solver"

// independent is the paper's Algorithm 1.
func independent() method {
	entry := paperMethod(func(problem *solver.Problem, settings Settings, ridge float64) {
		// Small enough to leave the benefits all but unshrunk.
		problem.Theta2 = valueOr(settings.Theta2, 0.001)
		problem.Theta1 = valueOr(settings.Theta1, ridge*problem.Beta*problem.Beta*problem.Theta2/(1+problem.Theta2))
	})
	entry.name = Independent
	entry.description = "Takes each player's benefits to be unrelated to those of its neighbours."
	return entry
}
