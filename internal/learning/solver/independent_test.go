package solver

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/schema"
)

func TestEvaluateGivesThePullsOfTheForm(t *testing.T) {
	const n = 400
	random := rand.New(rand.NewPCG(7, 8))
	for _, k := range []int{3, 8, 130} {
		a, edges := make([]float64, n*k), make([]schema.Edge, 5*n)
		for c := range a {
			a[c] = random.NormFloat64()
		}
		for e := range edges {
			source := random.IntN(n)
			edges[e] = schema.Edge{Source: source, Target: (source + 1 + random.IntN(n-1)) % n, Weight: float64(e % 3)}
		}
		set := setOfEdges(n, edges, 3)
		m := newModel(Problem{N: n, K: k, A: a, Beta: -0.4, Theta2: 1}, Options{}).(*independent)
		fit, err := m.evaluate(t.Context(), set, set.w, set.pull, 0)
		if want := m.weight * m.residual(set.matrix(set.w)); err != nil || !(math.Abs(fit/want-1) < 1e-14) {
			t.Errorf("%d games: the fit is %v, want %v (error: %v)", k, fit, want, err)
		}
		want := make([]float64, len(set.w))
		if m.pull().Score(want, &set.Pairs, 1); !floats.EqualApprox(set.pull, want, 1e-13) {
			t.Errorf("%d games: the pulls are not the form's", k)
		}
	}
}
