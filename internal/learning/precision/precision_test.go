package precision

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/graphlearn/graphlearn/schema"
	"github.com/graphlearn/graphlearn/simulate"
)

const n = 12

// problem is a learner beside its objective, written plainly from the definition.
type problem struct {
	solve     func(ctx context.Context, a []float64, o Options) (*Solution, error)
	objective func(a, w *mat.Dense, diagonal []float64) float64
	oneScale  bool
}

func logDet(m mat.Matrix) float64 {
	value, _ := mat.LogDet(m)
	return value
}

func likelihoodProblem(game Game) problem {
	return problem{
		func(ctx context.Context, a []float64, o Options) (*Solution, error) {
			return Likelihood(ctx, a, n, game, o)
		},
		func(a, w *mat.Dense, diagonal []float64) float64 {
			var m, benefits mat.Dense
			m.Scale(-game.Sign, w)
			m.Add(&m, mat.NewDiagDense(n, diagonal))
			benefits.Mul(&m, a)
			return math.Pow(benefits.Norm(2), 2)/float64(2*a.RawMatrix().Cols) - logDet(&m)
		},
		game.OneScale,
	}
}

var problems = map[string]problem{
	"complements": likelihoodProblem(Game{Sign: 1}),
	"substitutes": likelihoodProblem(Game{Sign: -1}),
	"one scale":   likelihoodProblem(Game{Sign: 1, OneScale: true}),
	"glasso": {
		func(ctx context.Context, a []float64, o Options) (*Solution, error) { return Glasso(ctx, a, n, o) },
		func(a, w *mat.Dense, diagonal []float64) float64 {
			var m, weighed mat.Dense
			m.Scale(-1, w)
			for i := range n {
				m.Set(i, i, diagonal[i]+mat.Sum(w.RowView(i)))
			}
			weighed.Product(a.T(), &m, a)
			return weighed.Trace()/float64(a.RawMatrix().Cols) - logDet(&m)
		},
		true,
	},
}

// actions has two identical players, and a mean of so much.
func actions(t *testing.T, games int, mean float64) []float64 {
	table, _, err := simulate.Play(t.Context(), simulate.Settings{Players: n, Games: games, Radius: new(0.8)})
	if err != nil {
		t.Fatal(err)
	}
	copy(table.Row(1), table.Row(0))
	for cell := range table.Actions {
		table.Actions[cell] = (table.Actions[cell] + mean) / (1 + mean)
	}
	return table.Actions
}

const penalty = 0.2

// objectiveNear is the objective at a solution with pair (i, j) moved, or scale i if j is i.
func (p problem) objectiveNear(a []float64, found *Solution, i, j int, by float64) float64 {
	w, diagonal := mat.NewDense(n, n, nil), slices.Clone(found.Diagonal)
	for _, e := range found.Edges {
		w.Set(e.Source, e.Target, e.Weight)
	}
	for player := range diagonal {
		if i == j && (player == i || p.oneScale) {
			diagonal[player] += by
		}
	}
	if i != j {
		w.Set(i, j, w.At(i, j)+by)
	}
	var symmetric mat.Dense
	symmetric.Add(w, w.T())
	return p.objective(mat.NewDense(n, len(a)/n, a), &symmetric, diagonal) + penalty*mat.Sum(w)
}

func (p problem) checkOptimum(t *testing.T, a []float64) {
	const step, flat = 1e-5, 1e-4
	found, err := p.solve(t.Context(), a, Options{Penalty: penalty, Tolerance: 1e-13, MaxIterations: 500})
	if err != nil || !found.Converged {
		t.Fatalf("%v, %+v", err, found)
	}
	if want := p.objectiveNear(a, found, 0, 0, 0); math.Abs(found.Objective-want) > 1e-8 {
		t.Errorf("objective %g, want %g", found.Objective, want)
	}
	for i := range n {
		for j := i; j < n; j++ {
			isEdge := slices.ContainsFunc(found.Edges, func(e schema.Edge) bool { return e.Source == i && e.Target == j })
			slope := (p.objectiveNear(a, found, i, j, step) - p.objectiveNear(a, found, i, j, -step)) / (2 * step)
			if slope < -flat || (i == j || isEdge) && slope > flat {
				t.Errorf("slope %g along (%d, %d)", slope, i, j)
			}
			if i != j && (found.Score(i, j) > 0) != isEdge {
				t.Errorf("pair (%d, %d) has score %g, and edge %t", i, j, found.Score(i, j), isEdge)
			}
		}
	}
}

func TestNoSmallMoveLowersTheObjective(t *testing.T) {
	for name, p := range problems {
		t.Run(name, func(t *testing.T) {
			p.checkOptimum(t, actions(t, 8, 0))
			p.checkOptimum(t, actions(t, 40, 0))
			p.checkOptimum(t, actions(t, 40, 10))
		})
	}
}

func TestGapBoundsTheDistanceToTheOptimum(t *testing.T) {
	a := actions(t, 40, 0)
	for name, p := range problems {
		best, err := p.solve(t.Context(), a, Options{Penalty: penalty, Tolerance: 1e-14, MaxIterations: 500})
		if err != nil {
			t.Fatal(err)
		}
		for iterations := range best.Iterations {
			early, err := p.solve(t.Context(), a, Options{Penalty: penalty, Tolerance: 1e-14, MaxIterations: iterations})
			if excess := (early.Objective - best.Objective) / n; err != nil || early.Converged || early.Gap < 1 && excess > early.Gap+1e-14 {
				t.Errorf("%s after %d iterations: %v, gap %g, but %g above the optimum", name, iterations, err, early.Gap, excess)
			}
		}
	}
}

func TestSolveStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	options := Options{MaxIterations: 500, Progress: func(int, int, float64) { cancel() }}
	if _, err := Glasso(ctx, actions(t, 40, 0), n, options); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
