package solver

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/graphlearn/graphlearn/schema"
)

// The solutions themselves are tested through package learner.

func TestExtremeSettingsGiveANetworkOrAClearError(t *testing.T) {
	const n, k = 8, 12
	random, a := rand.New(rand.NewPCG(1, 1)), make([]float64, n*k)
	for c := range a {
		a[c] = random.NormFloat64()
	}
	for _, theta2 := range []float64{1e-30, 1e8, 1e16, 1e20, 1e30} {
		problem := Problem{N: n, K: k, A: a, Beta: 0.5, Theta1: 3, Theta2: theta2, Homophilous: true}
		solution, err := Solve(t.Context(), problem, Options{Tolerance: 1e-9, MaxIterations: 2000, MaxEdges: 100})
		switch {
		case errors.Is(err, schema.ErrInvalid) && theta2 > 1e8:
		case err != nil:
			t.Errorf("theta2 %g: %v", theta2, err)
		case len(solution.Network) == 0 || math.IsNaN(solution.Gap+solution.Objective):
			t.Errorf("theta2 %g: got %+v", theta2, solution.Status)
		}
	}
}
