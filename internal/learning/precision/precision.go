// Package precision solves the two learners whose objective has a log-determinant:
//
//	minimise  fit(M) - log det M + penalty ΣW   over W >= 0 and the diagonal terms,
//
// where M is linear in the pair weights W, and ΣW counts each pair once. See
// [Likelihood] and [Glasso]. Both are convex.
//
// The method is proximal Newton. A step inverts M, which costs N³ and gives
// every pair's gradient; picks the pairs that have a weight or most want one;
// minimises a quadratic model on them by coordinate descent; and backtracks
// until M is positive definite and the objective falls.
package precision

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/numeric/dense"
	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
	"github.com/graphlearn/graphlearn/schema"
)

// MaxPlayers keeps the N x N matrices within about 1 GB.
const MaxPlayers = 5000

// Options control a solve.
type Options struct {
	Penalty       float64
	Tolerance     float64 // on Solution.Gap
	MaxIterations int
	Threads       parallel.Threads
	Progress      func(iterations, edges int, gap float64)
}

// Solution is where a solve stopped.
type Solution struct {
	// Edges are the pairs with a positive W, sorted.
	Edges []schema.Edge
	// Diagonal is the likelihood's D, or the glasso's 1/σ² for each player.
	Diagonal  []float64
	Objective float64
	// Gap bounds (Objective - optimum) / N. The objective itself has no natural
	// size: it moves by a constant with the units, and can be zero.
	Gap        float64
	Converged  bool
	Iterations int

	scores []float64
}

// Score is the weight that pair i < j would take if it alone could move, sign
// unconstrained, in units of its standard error. It is above 0 for the edges alone.
// [Likelihood] ranks the other pairs by their correlation instead.
func (s *Solution) Score(i, j int) float64 { return s.scores[i*len(s.Diagonal)+j] }

// point is a value of the unknowns.
type point struct {
	pairs    []schema.Edge
	diagonal []float64
}

// model is what differs between the two learners. Its methods after visit refer to the visited point.
type model interface {
	// assemble writes M into a cleared matrix, and returns fit(M).
	assemble(m []float64, at point) float64
	// visit prepares the derivatives at the point last assembled, and returns the diagonal terms' gradient.
	visit(at point, inverse []float64) []float64
	// slopes fills row i of the pairs' gradient, without the penalty, and curvature, for j > i.
	slopes(i int, gradient, curvature []float64)
	// direction approximately minimises the quadratic model, keeping the weights at 0 or more.
	direction(at point, slope gradients) (pairs, diagonal []float64)
	// distance bounds ‖M^½ E M^½‖ for a change E to M⁻¹ that would make the point optimal.
	distance(at point, slope gradients) float64
}

// gradients holds the derivatives along a point's pairs and diagonal terms.
type gradients struct {
	pairs, curvature, diagonal []float64
	// unmet is the sum, over all pairs, of the squared violation of optimality times M_ii M_jj.
	unmet float64
}

type newton struct {
	Options
	model     model
	n         int
	at        point
	objective float64
	inverse   []float64
	pivots    []float64 // the diagonal of M
	inverter  dense.Inverter
}

// minimise begins at the first start that it can.
func minimise(ctx context.Context, m model, o Options, starts ...point) (*Solution, error) {
	n := len(starts[0].diagonal)
	s := &newton{Options: o, model: m, n: n, inverse: make([]float64, n*n), pivots: make([]float64, n), inverter: dense.Inverter{Threads: o.Threads}}
	// A warm start need not be positive definite. A cold one is.
	if !slices.ContainsFunc(starts, func(start point) bool { return s.move(start, math.MaxFloat64) }) {
		return nil, errors.New("no starting point has a finite objective")
	}
	solution := &Solution{}
	for stalled := false; ; solution.Iterations++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		edges := len(s.at.pairs)
		slope := s.widen()
		solution.Gap = s.gap(m.distance(s.at, slope))
		solution.Converged = solution.Gap <= o.Tolerance
		if o.Progress != nil {
			o.Progress(solution.Iterations, edges, solution.Gap)
		}
		if solution.Converged || stalled || solution.Iterations >= o.MaxIterations {
			break
		}
		stalled = !s.step(ctx, slope)
	}
	solution.Edges, solution.Diagonal = positive(s.at.pairs), s.at.diagonal
	solution.Objective, solution.scores = s.objective, s.scores()
	return solution, nil
}

// gap is the duality gap for each player. Moving M⁻¹ by E makes it dual feasible,
// and costs tr(ME) - log det(I + ME), which the distance bounds.
func (s *newton) gap(distance float64) float64 {
	if !(distance < 1) {
		return 1 // no bound yet
	}
	return min(1, (-distance-math.Log1p(-distance))/float64(s.n))
}

// move goes to a point if M is positive definite there and the objective at most limit.
// Either way it overwrites the inverse.
func (s *newton) move(to point, limit float64) bool {
	clear(s.inverse)
	objective := s.model.assemble(s.inverse, to)
	for i := range s.pivots {
		s.pivots[i] = s.inverse[i*s.n+i]
	}
	for _, pair := range to.pairs {
		objective += s.Penalty * pair.Weight
	}
	logDet, ok := s.inverter.Invert(s.inverse, s.n)
	if objective -= logDet; !ok || !(objective <= limit) {
		return false
	}
	s.at, s.objective = to, objective
	return true
}

// step reports whether it found a better point.
func (s *newton) step(ctx context.Context, slope gradients) bool {
	from := s.at
	pairs, diagonal := s.model.direction(from, slope)
	descent := floats.Dot(pairs, slope.pairs) + floats.Dot(diagonal, slope.diagonal)
	// Near the optimum the gradient still guides where the objective's rounding hides the gain.
	rounding := 1e-13 * (float64(s.n) + math.Abs(s.objective))
	for length := 1.0; descent < 0 && length > 1e-9 && ctx.Err() == nil; length /= 2 {
		to := point{slices.Clone(from.pairs), slices.Clone(from.diagonal)}
		floats.AddScaled(to.diagonal, length, diagonal)
		for e := range to.pairs {
			to.pairs[e].Weight += length * pairs[e]
		}
		to.pairs = positive(to.pairs)
		if s.move(to, s.objective+0.1*length*descent+rounding) {
			return true
		}
	}
	s.move(from, math.MaxFloat64)
	return false
}

func positive(pairs []schema.Edge) []schema.Edge {
	return slices.DeleteFunc(pairs, func(e schema.Edge) bool { return e.Weight <= 0 })
}
