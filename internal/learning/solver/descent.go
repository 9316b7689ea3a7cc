package solver

import (
	"context"
	"math"
	"slices"

	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
)

// descent is accelerated projected gradient on the working set, with a step
// size for each pair and restarts.
//
// The fit is evaluated only at feasible points, once a step. The pull at the
// point that momentum leads to is extrapolated like the point itself, which is
// exact for Algorithm 1 and right to first order for Algorithm 2.
type descent struct {
	lastW, lastPull []float64
	nextW, nextPull []float64
	// stiffness times safety bounds the fit's curvature, as far as the steps have tested.
	stiffness []float64
	safety    float64
	tau       float64
	fit       float64
	// current says that the model was last evaluated at the weights of the working set.
	current bool
}

// stepSlip is how rough an evaluation may be between scans: the next one makes up for it.
const stepSlip = 0.1

// descend steps until the relative gap on the working set is within goal. It
// reports being stuck when rounding has stopped the gap from falling.
func (s *solve) descend(ctx context.Context, goal goal) (stuck bool, err error) {
	if err := s.prepare(ctx); err != nil {
		return false, err
	}
	d := &s.descent
	bestGap, bestAt, streak := math.Inf(1), s.Iterations, 0
	patience := s.Iterations + s.stepsPerScan()
	for s.Iterations < s.MaxIterations {
		if err := ctx.Err(); err != nil {
			return false, err
		}
		s.Iterations++
		momentum := float64(streak) / float64(streak+2)
		s.propose(momentum)
		fit, err := s.model.evaluate(ctx, s.set, d.nextW, d.nextPull, stepSlip)
		if err != nil {
			return false, err
		}
		step := s.judge(momentum)
		if d.current = !(step.curvature > d.safety); !d.current {
			d.safety, streak = min(1.25*step.curvature, 4*d.safety), 0
		} else {
			d.lastW, s.set.w, d.nextW = s.set.w, d.nextW, d.lastW
			d.lastPull, s.set.pull, d.nextPull = s.set.pull, d.nextPull, d.lastPull
			d.fit = fit
			streak++
			if step.overshot {
				streak = 0
			}
		}
		gap := s.relative(s.measure().gap(s.theta1, s.n))
		if math.IsNaN(gap) {
			return false, errRounding
		}
		if gap <= goal.tight || (gap <= goal.loose && s.Iterations >= patience) {
			return false, nil
		}
		if gap < 0.99*bestGap {
			bestGap, bestAt = gap, s.Iterations
		}
		if s.Iterations > 2*bestAt+1000 {
			return true, nil
		}
		if s.Iterations%16 == 0 {
			s.report()
		}
	}
	return false, nil
}

// prepare sizes the buffers and the steps for a new working set.
func (s *solve) prepare(ctx context.Context) (err error) {
	d, set := &s.descent, s.set
	d.current = false
	for _, buffer := range []*[]float64{&d.lastW, &d.lastPull, &d.nextW, &d.nextPull, &d.stiffness} {
		*buffer = slices.Grow((*buffer)[:0], len(set.w))[:len(set.w)]
	}
	// Only pairs that have weight, or are about to, crowd a player.
	for pair := range d.stiffness {
		d.stiffness[pair] = 1
		if s.Iterations > 0 && set.w[pair] == 0 && set.pull[pair] < d.tau {
			d.stiffness[pair] = 0
		}
	}
	players := s.model.stiffness(set.matrix(d.stiffness))
	for i, own := range players {
		for pair := set.Starts[i]; pair < set.Starts[i+1]; pair++ {
			d.stiffness[pair] = own + players[set.Others[pair]]
		}
	}
	if s.Iterations > 0 {
		d.safety *= 0.7
		return nil
	}
	d.safety = 0.6
	if slices.Max(set.w) == 0 {
		s.propose(0)
		set.w, d.nextW = d.nextW, set.w
	}
	d.fit, err = s.model.evaluate(ctx, s.set, set.w, set.pull, 1e-3)
	return err
}

// propose sets nextW to the best feasible weights under the ridge, the pull and the bound on curvature.
func (s *solve) propose(momentum float64) {
	d := &s.descent
	heights, slopes := d.nextW, d.nextPull
	s.Threads.For(len(heights), pairGrain, func(_, lo, hi int) {
		w, lastW, pull, lastPull := s.set.w[lo:hi], d.lastW[lo:hi], s.set.pull[lo:hi], d.lastPull[lo:hi]
		heights, slopes, safety, ridge := heights[lo:hi], slopes[lo:hi], d.safety, 2*s.theta1
		for e, stiffness := range d.stiffness[lo:hi] {
			curvature := safety * stiffness
			heights[e] = curvature*(w[e]+momentum*(w[e]-lastW[e])) + pull[e] + momentum*(pull[e]-lastPull[e])
			slopes[e] = 1 / (curvature + ridge)
		}
	})
	d.tau = project(heights, slopes, float64(s.n)/2, d.tau, s.Threads)
}

type verdict struct {
	// curvature is that of the fit along the step, in units of stiffness.
	curvature float64
	// overshot says that momentum carried the weights against the slope.
	overshot bool
}

func (s *solve) judge(momentum float64) verdict {
	d := &s.descent
	type sums struct{ bend, allowed, agreement float64 }
	total := parallel.Reduce(s.Threads, len(d.nextW), pairGrain, func(lo, hi int) (sum sums) {
		w, lastW, pull, lastPull := s.set.w[lo:hi], d.lastW[lo:hi], s.set.pull[lo:hi], d.lastPull[lo:hi]
		nextW, nextPull, safety, ridge := d.nextW[lo:hi], d.nextPull[lo:hi], d.safety, 2*s.theta1
		for e, stiffness := range d.stiffness[lo:hi] {
			move := nextW[e] - w[e]
			step := move - momentum*(w[e]-lastW[e])
			sum.bend += step * (pull[e] - nextPull[e] + momentum*(pull[e]-lastPull[e]))
			sum.allowed += step * step * stiffness
			sum.agreement += step * move * (safety*stiffness + ridge)
		}
		return sum
	}, func(a, b sums) sums { return sums{a.bend + b.bend, a.allowed + b.allowed, a.agreement + b.agreement} })
	if total.allowed == 0 {
		return verdict{}
	}
	return verdict{curvature: total.bend / total.allowed, overshot: total.agreement < 0}
}
