// Package solver solves the paper's two problems exactly, in O(NK + edges) memory.
//
// With the benefits B put in by their closed form, both read
//
//	minimise  fit(w) + 2 theta1 Σw²  over pair weights w >= 0 that sum to N/2.
//
// A pair's pull is minus half the slope of fit along its weight. At the optimum
// w = max(0, pull - tau) / (2 theta1) for one level tau, so few pairs have any
// weight. The solver descends on a working set of pairs, scans all others for
// pulls above tau, adds the best, and repeats. Each scan certifies a gap.
package solver

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
	"github.com/graphlearn/graphlearn/internal/numeric/scan"
	"github.com/graphlearn/graphlearn/internal/numeric/sparse"
	"github.com/graphlearn/graphlearn/schema"
)

// Problem is one of the paper's two problems. It needs N >= 2, finite actions,
// Theta1 >= 0 and Theta2 > 0.
type Problem struct {
	N, K int
	// A is the N x K matrix of actions. The solver does not change it.
	A                    []float64
	Beta, Theta1, Theta2 float64
	// Homophilous chooses Algorithm 2 over Algorithm 1.
	Homophilous bool
}

// Options say how far to solve. Tolerance, MaxIterations and MaxEdges must be positive.
type Options struct {
	Tolerance     float64
	MaxIterations int
	MaxEdges      int
	Threads       parallel.Threads
	// Start, if it has any edge, is where to begin. Its weights are rescaled.
	Start []schema.Edge
	// Possible, unless nil, has the only pairs that may have weight: sorted, each once, the smaller
	// player first. Their weights are ignored. Nothing is scanned, so the cost follows their number.
	Possible []schema.Edge
	// Seed draws Algorithm 2's first benefits at random. Without it they are A.
	Seed     *uint64
	Progress func(Status)
}

// Status is the state of a solve.
type Status struct {
	Iterations, Scans, Edges int
	Objective                float64
	// Gap bounds (Objective - optimum) / Objective, as of the last scan. For
	// Algorithm 2, which is not convex, the optimum is that in G for the present B.
	Gap       float64
	Converged bool
}

// Solution is the last point that a scan has certified.
type Solution struct {
	Status
	// Network has the pairs with weight, sorted.
	Network []schema.Edge
	// Scores ranks all pairs: a weight is its score less Level, or zero. With
	// theta1 = 0 no pair scores above Level, and those with weight score Level.
	// Neither holds for a pair that Options.Possible leaves out.
	Scores *scan.Form
	Level  float64
}

// TooDenseError says that the network has more edges than Options.MaxEdges.
type TooDenseError struct {
	// Edges is the count, or an early estimate that tends to be low.
	Edges int
}

func (e *TooDenseError) Error() string { return fmt.Sprintf("the network has some %d edges", e.Edges) }

// How the working set grows: by this many pairs an owner in the first scan, and
// by up to the second figure in later ones, or more for an owner that has many.
const firstLimit, leastLimit = 16, 10

type solve struct {
	Options
	Status
	model   model
	theta1  float64
	n       int
	set     *workingSet
	scanner scan.Scanner
	last    lastScan
	descent descent
}

// Solve runs until the gap is within the tolerance, the iterations run out, or
// rounding allows no more progress. Only the first counts as converged.
func Solve(ctx context.Context, problem Problem, options Options) (*Solution, error) {
	if options.Possible != nil && len(options.Possible) == 0 {
		return nil, fault.Invalid("no possible tie joins two players whose actions vary, and this learner must place its weight somewhere: " +
			"give more pairs, or leave out --possible-ties")
	}
	solution, err := run(ctx, problem, options)
	// The step in B is positive definite, so only rounding can make it seem otherwise.
	if errors.Is(err, errRounding) || errors.Is(err, sparse.ErrNotPositive) {
		return nil, fault.Invalid("at beta %g, theta1 %g and theta2 %g, rounding errors overwhelm the solve: give values nearer the defaults",
			problem.Beta, problem.Theta1, problem.Theta2)
	}
	return solution, err
}

// errRounding says that the gap is no longer a number.
var errRounding = errors.New("the gap is NaN")

func run(ctx context.Context, problem Problem, options Options) (*Solution, error) {
	problem = compress(problem, options.Threads)
	s := &solve{Options: options, n: problem.N, last: lastScan{fixed: problem.A}, scanner: scan.Scanner{Threads: options.Threads}}
	s.model, s.theta1 = newModel(problem, options), problem.Theta1
	if s.Possible != nil {
		s.beginWithPossible()
	} else if least := leastEdges(problem); least > float64(s.MaxEdges) {
		return nil, &TooDenseError{int(least)}
	} else if err := s.begin(ctx); err != nil {
		return nil, err
	}
	goal, bestGap := s.goalAfter(0.1), math.Inf(1)
	for {
		stuck, err := s.descend(ctx, goal)
		if err != nil {
			return nil, err
		}
		if clearlyTooDense(s.Edges, s.MaxEdges) {
			return nil, &TooDenseError{s.Edges}
		}
		check, err := s.certify(ctx)
		if err != nil {
			return nil, err
		}
		s.report()
		if s.Converged || s.Iterations >= s.MaxIterations || (stuck && !check.violated) {
			return s.solution(check)
		}
		// Pairs leave only while the gap falls, so the working set cannot cycle.
		keepAbove := math.Inf(-1)
		if check.seenGap < bestGap/2 {
			keepAbove, bestGap = check.keepAbove, check.seenGap
		}
		if s.Possible == nil {
			s.set = s.set.merge(check.found, keepAbove)
		}
		goal = s.goalAfter(min(0.1, bestGap, check.seenGap))
	}
}

// begin fills the working set, from the given start or else with each player's likeliest partners.
func (s *solve) begin(ctx context.Context) error {
	if s.set = startingSet(s.n, s.Start, s.Threads); s.set != nil {
		return nil
	}
	found, err := s.scanner.Scan(ctx, s.model.firstPull(), scan.Query{Floor: math.Inf(-1), Limit: firstLimit})
	if err != nil {
		return err
	}
	s.Scans++
	s.set = newWorkingSet(found.Pairs, make([]float64, len(found.Scores)), found.Scores, s.Threads)
	return nil
}

// goal is the relative gap to reach on the working set before the next scan.
// Accuracy far past what the scan will find is wasted, but it does save scans. So
// the tight goal holds until the steps have cost more than a scan, and then the loose one.
type goal struct{ tight, loose float64 }

func (s *solve) goalAfter(seenGap float64) goal {
	last := s.Tolerance / 4
	switch {
	case seenGap < 1e3*s.Tolerance:
		return goal{last, last}
	case seenGap < 1e5*s.Tolerance:
		return goal{last, seenGap / 30}
	default:
		return goal{seenGap / 1000, seenGap / 30}
	}
}

// stepsPerScan is roughly how many steps cost as much as a scan and the new working set. A pair costs a
// step some fifty times what it costs a scan in float32. It ignores the kernel, so that the path does too.
func (s *solve) stepsPerScan() int { return 8 + s.n*s.n/(100*len(s.set.w)) }

// clearlyTooDense allows for a working set that has more edges than the optimum will.
func clearlyTooDense(edges, limit int) bool { return edges-50_000-limit/4 > limit }

func (s *solve) report() {
	if s.Progress != nil {
		s.Progress(s.Status)
	}
}

func (s *solve) solution(check *certificate) (*Solution, error) {
	if s.Edges > s.MaxEdges {
		return nil, &TooDenseError{s.Edges}
	}
	perPull := 1.0
	if s.theta1 > 0 {
		perPull = 1 / (2 * s.theta1)
	}
	return &Solution{
		Status:  s.Status,
		Network: s.set.edges(),
		Scores:  scaled(s.model.pull(), perPull),
		Level:   check.tau * perPull,
	}, nil
}

func scaled(form *scan.Form, factor float64) *scan.Form {
	for t := range form.Terms {
		form.Terms[t].Scale *= factor
	}
	for i := range form.Bias {
		form.Bias[i] *= factor
	}
	return form
}
