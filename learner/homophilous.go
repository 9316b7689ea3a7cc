package learner

import "github.com/graphlearn/graphlearn/internal/learning/solver"

// homophilous is the paper's Algorithm 2.
func homophilous() method {
	entry := paperMethod(func(problem *solver.Problem, settings Settings, ridge float64) {
		problem.Homophilous = true
		// Smaller thetas let it pile all the weight on a few players. Homophily shapes
		// the network even at a beta of 0, so theta1 never falls below the default beta's.
		problem.Theta2 = valueOr(settings.Theta2, 0.1)
		problem.Theta1 = valueOr(settings.Theta1, ridge*max(problem.Beta*problem.Beta, defaultBeta*defaultBeta))
	})
	entry.name, entry.smoothBenefits = Homophilous, true
	entry.description = "Takes neighbours to have similar benefits."
	return entry
}
