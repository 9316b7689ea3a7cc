package solver

import (
	"context"
	"math"

	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
	"github.com/graphlearn/graphlearn/internal/numeric/scan"
)

// optimality gathers two bounds on objective - optimum. Both replace the convex
// fit by its tangent, and both hold for any level tau.
//
// The first keeps the ridge. With u = max(0, pull - tau) / (2 theta1), it sums
// 2 theta1 (w - u)² + 2 w max(0, tau - pull) over all pairs. The second is the
// Frank-Wolfe gap, N (the greatest net pull - tau) where tau is the weighted mean
// of the net pull, pull - 2 theta1 w. It is the one that serves theta1 = 0.
type optimality struct {
	tau     float64
	squares float64 // Σ (2 theta1 (w - u))²
	linear  float64 // Σ 2 w max(0, tau - pull)
	excess  float64 // the greatest net pull - tau
}

func (o optimality) gap(theta1 float64, n int) float64 {
	gap := float64(n) * o.excess
	if theta1 > 0 {
		gap = min(gap, o.squares/(2*theta1)+o.linear)
	}
	return gap
}

// include adds count pairs without weight whose pull is at most the given one.
func (o *optimality) include(pull float64, count int) {
	if over := pull - o.tau; over > 0 {
		o.squares += float64(count) * over * over
		o.excess = max(o.excess, over)
	}
}

// measure returns the optimality of the working set alone, and updates Edges and Objective.
func (s *solve) measure() optimality {
	w, pull, ridge := s.set.w, s.set.pull, 2*s.theta1
	type sums struct {
		pull, squares float64
		edges         int
	}
	total := parallel.Reduce(s.Threads, len(w), pairGrain, func(lo, hi int) (sum sums) {
		pull := pull[lo:hi]
		for e, weight := range w[lo:hi] {
			sum.pull += weight * pull[e]
			sum.squares += weight * weight
			sum.edges += oneIfWeighted(weight)
		}
		return sum
	}, func(a, b sums) sums { return sums{a.pull + b.pull, a.squares + b.squares, a.edges + b.edges} })
	s.Edges, s.Objective = total.edges, s.descent.fit+ridge*total.squares
	tau := (total.pull - ridge*total.squares) / (float64(s.n) / 2)

	return parallel.Reduce(s.Threads, len(w), pairGrain, func(lo, hi int) optimality {
		pull, o := pull[lo:hi], optimality{tau: tau}
		for e, weight := range w[lo:hi] {
			over := pull[e] - tau
			miss := positivePart(over) - ridge*weight
			o.squares += miss * miss
			o.linear += 2 * weight * positivePart(-over)
			if miss > o.excess {
				o.excess = miss
			}
		}
		return o
	}, func(a, b optimality) optimality {
		return optimality{tau, a.squares + b.squares, a.linear + b.linear, max(a.excess, b.excess)}
	})
}

// relative is at most 1, since no objective is negative, and claims no more digits than float64 has.
func (s *solve) relative(gap float64) float64 {
	return max(0x1p-53, min(1, gap/max(s.Objective, s.model.negligible(), math.SmallestNonzeroFloat64)))
}

// certificate is what one scan shows.
type certificate struct {
	found *scan.Found
	tau   float64
	// seenGap counts only the pairs found. It is no bound, but a better guide.
	seenGap float64
	// violated says that a pair outside the working set may deserve weight.
	violated bool
	// keepAbove is the pull below which a pair is unlikely to gain weight again.
	keepAbove float64
}

// certify scans all pairs outside the working set, and sets Gap and Converged.
func (s *solve) certify(ctx context.Context) (check *certificate, err error) {
	if !s.descent.current || s.model.slips() {
		if s.descent.fit, err = s.model.evaluate(ctx, s.set, s.set.w, s.set.pull, 0); err != nil {
			return nil, err
		}
	}
	o := s.measure()
	// Pairs just under the level come along, or each would cost a scan when it rises.
	slack := s.meanShortfall(o.tau)
	check = &certificate{tau: o.tau, keepAbove: o.tau - keepSlack*slack}
	if check.found, err = s.search(ctx, o.tau-addSlack*slack); err != nil {
		return nil, err
	}
	for _, pull := range check.found.Scores {
		o.include(pull, 1)
		check.violated = check.violated || pull > o.tau
	}
	check.seenGap = s.relative(o.gap(s.theta1, s.n))
	for _, ceiling := range check.found.Ceilings {
		o.include(ceiling, s.n)
		check.violated = check.violated || ceiling > o.tau
	}
	if s.Gap = s.relative(o.gap(s.theta1, s.n)); math.IsNaN(s.Gap) {
		return nil, errRounding
	}
	s.Converged = s.Gap <= s.Tolerance
	return check, nil
}

// search finds the best pairs outside the working set whose pull is above floor.
func (s *solve) search(ctx context.Context, floor float64) (*scan.Found, error) {
	if s.Possible != nil {
		return &scan.Found{}, nil
	}
	s.Scans++
	pull := s.model.pull()
	query := scan.Query{Floor: floor, Limit: leastLimit, Limits: s.limits(), Skip: &s.set.Pairs, Calm: s.last.calm(pull, floor, s.Threads)}
	found, err := s.scanner.Scan(ctx, pull, query)
	if err == nil {
		s.last.record(pull, floor, found.Ceilings)
	}
	return found, err
}

// How far under tau a pair joins the working set, and how far it leaves, in mean shortfalls.
const addSlack, keepSlack = 0.25, 0.5

// meanShortfall is how far under tau the pulls of the pairs without weight lie, on average.
func (s *solve) meanShortfall(tau float64) float64 {
	sum := 0.0
	for _, pull := range s.set.pull {
		sum += positivePart(tau - pull)
	}
	return sum / float64(max(1, len(s.set.w)-s.Edges))
}

// limits let each player's pairs grow several times over in a scan, but not far past MaxEdges.
func (s *solve) limits() []int {
	limits, share := make([]int, s.n), min(2, float64(s.MaxEdges)/float64(2*s.Edges))
	for i := range limits {
		neighbours, _ := s.set.g.Row(i)
		limits[i] = int(share * float64(max(len(neighbours), len(s.set.Of(i)))))
	}
	return limits
}
